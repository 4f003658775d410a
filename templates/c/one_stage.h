/* One channel of one stream. Its fields are private; a copy of it is a snapshot. */
typedef struct {
{%- for field in c.body.fields %}
    uint64_t {{ field }};
{%- endfor %}
{%- if c.law.max_delay() > 0 %}
    int64_t history[{{ c.law.max_delay() }} + {{ c.taps }}];
    size_t newest;
{%- else if c.delays() && c.body.fields.is_empty() %}
    char unused; /* This kernel has no memory, and C has no empty struct. */
{%- endif %}
{%- if !c.delays() %}
    uint64_t phase;
{%- endif %}
{%- if c.resamples() %}
    uint64_t needed;
{%- endif %}
} {{ c.name }}_state;

{% include "c/state.h" %}

/*
 * Samples are integers: an input has {{ c.signature.input_bits }} bits and an output {{ c.signature.output.bits }}, the sign included.
{%- if c.delays() %}
 * mu is the code on the core's port: the {% if c.law.max_delay() > 0 %}delay, whole samples included,{% else %}fraction{% endif %} times 2^{{ c.law.mu_width() }}.
{%- else if c.has_step() %}
 * The step is the code on the core's port: the {% if c.resamples() %}input rate over the output{% else %}output rate over the input{% endif %} rate, times 2^{{ c.period().ilog2() }}.
{%- endif %}
 * As on a port, higher bits are ignored.
 */
{% if c.delays() %}
/* Takes a sample, and returns its output. */
int64_t {{ c.name }}_push({{ c.name }}_state *state, int64_t sample, uint64_t mu);

/* Takes `count` samples, each with its mu, and writes as many outputs. Returns `count`. */
size_t {{ c.name }}_process({{ c.name }}_state *state, const int64_t *samples, size_t count,
    const uint64_t *mu, int64_t *outputs);
{%- else if c.resamples() %}
{% include "c/push_pull.h" %}
{%- else %}
/* Takes a sample. If that completes an output, it writes it and returns 1; else it returns 0. */
int {{ c.name }}_push({{ c.name }}_state *state, int64_t sample, {{ c.step("uint64_t ") }}int64_t *output);

/* Takes `count` samples, writes at most as many outputs, and returns how many it wrote. */
size_t {{ c.name }}_process({{ c.name }}_state *state, const int64_t *samples, size_t count,
    {{ c.step("uint64_t ") }}int64_t *outputs);
{%- endif %}
