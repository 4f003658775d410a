/*
{%- for line in c.banner %}
{{ line }}
{%- endfor %}
 */

#ifndef FDGEN_{{ c.name }}_H
#define FDGEN_{{ c.name }}_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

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

/* The bytes of a state, for callers that cannot read this header. */
size_t {{ c.name }}_state_size(void);

/* Call this first. */
void {{ c.name }}_reset({{ c.name }}_state *state);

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
/* Takes a sample and returns 1. While an output is due, it takes nothing and returns 0. */
int {{ c.name }}_push({{ c.name }}_state *state, int64_t sample);

/* Writes an output and returns 1, or returns 0 if none is due.{% if c.has_step() %} A step of zero repeats the output.{% endif %} */
int {{ c.name }}_pull({{ c.name }}_state *state, {{ c.step("uint64_t ") }}int64_t *output);

/*
 * Takes up to `count` samples, writes up to `room` outputs, and returns how many it wrote.
 * It stops early only if the outputs are full; `taken`, unless NULL, gets the number of samples used.
 */
size_t {{ c.name }}_process({{ c.name }}_state *state, const int64_t *samples, size_t count,
    {{ c.step("uint64_t ") }}int64_t *outputs, size_t room, size_t *taken);
{%- else %}
/* Takes a sample. If that completes an output, it writes it and returns 1; else it returns 0. */
int {{ c.name }}_push({{ c.name }}_state *state, int64_t sample, {{ c.step("uint64_t ") }}int64_t *output);

/* Takes `count` samples, writes at most as many outputs, and returns how many it wrote. */
size_t {{ c.name }}_process({{ c.name }}_state *state, const int64_t *samples, size_t count,
    {{ c.step("uint64_t ") }}int64_t *outputs);
{%- endif %}

#ifdef __cplusplus
}
#endif

#endif
