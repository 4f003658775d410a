size_t {{ c.name }}_state_size(void)
{
    return sizeof({{ c.name }}_state);
}

void {{ c.name }}_reset({{ c.name }}_state *state)
{
    static const {{ c.name }}_state start = {{ c.start() }};
    *state = start;
}
{% if c.delays() %}
static uint64_t filter({{ c.name }}_state *state, int64_t sample, uint64_t mu)
{
{%- if c.body.fields.is_empty() %}
    (void)state;
{%- endif %}
{%- if !c.reads_mu %}
    (void)mu;
{%- endif %}
{%- for line in c.body.at_input %}
    {{ line }}
{%- endfor %}
    return {{ c.body.output }};
}

int64_t {{ c.name }}_push({{ c.name }}_state *state, int64_t sample, uint64_t mu)
{
{%- if c.law.max_delay() == 0 %}
    return to_signed(filter(state, sample, mu & {{ c.mu_mask() }}));
{%- else %}
    const size_t size = sizeof state->history / sizeof *state->history;
    const size_t asked = (size_t)(mu >> {{ c.law.mu_width() }} & {{ c.delay_mask() }});
    const size_t whole = asked < {{ c.law.max_delay() }}u ? asked : {{ c.law.max_delay() }}u;
    uint64_t output = 0;
    state->newest = (state->newest + 1) % size;
    state->history[state->newest] = sample;
    /* The delay may jump, so each output gets all its taps anew. They flush whatever the filter held. */
    for (size_t tap = {{ c.taps }}; tap-- > 0;)
        output = filter(state, state->history[(state->newest + size - whole - tap) % size], mu & {{ c.mu_mask() }});
    return to_signed(output);
{%- endif %}
}

size_t {{ c.name }}_process({{ c.name }}_state *state, const int64_t *samples, size_t count,
    const uint64_t *mu, int64_t *outputs)
{
    for (size_t n = 0; n < count; n++) outputs[n] = {{ c.name }}_push(state, samples[n], mu[n]);
    return count;
}
{%- else if c.resamples() %}
int {{ c.name }}_push({{ c.name }}_state *state, int64_t sample)
{
    if (state->needed == 0) return 0;
    state->needed--;
{% for line in c.body.at_input %}
    {{ line }}
{%- endfor %}
    return 1;
}

int {{ c.name }}_pull({{ c.name }}_state *state, {{ c.step("uint64_t ") }}int64_t *output)
{
    if (state->needed > 0) return 0;
{%- for line in c.phase() %}
    {{ line }}
{%- endfor %}
    state->needed = next / period;
{% for line in c.body.at_output %}
    {{ line }}
{%- endfor %}
    *output = to_signed({{ c.body.output }});
    return 1;
}

{% include "c/push_pull.c" %}
{%- else %}
int {{ c.name }}_push({{ c.name }}_state *state, int64_t sample, {{ c.step("uint64_t ") }}int64_t *output)
{
{%- for line in c.phase() %}
    {{ line }}
{%- endfor %}
{% for line in c.body.at_input %}
    {{ line }}
{%- endfor %}
    if (next < period) return 0;
{% for line in c.body.at_output %}
    {{ line }}
{%- endfor %}
    *output = to_signed({{ c.body.output }});
    return 1;
}

size_t {{ c.name }}_process({{ c.name }}_state *state, const int64_t *samples, size_t count,
    {{ c.step("uint64_t ") }}int64_t *outputs)
{
    size_t written = 0;
    for (size_t n = 0; n < count; n++)
        if ({{ c.name }}_push(state, samples[n], {{ c.step("") }}&outputs[written])) written++;
    return written;
}
{%- endif %}
