{% for stage in c.stages -%}
/* Stage {{ loop.index }}: {{ stage.about }}. */
typedef struct {
{%- for field in stage.fields %}
    uint64_t {{ field }};
{%- endfor %}
} {{ c.name }}_stage{{ loop.index }}_state;

{% endfor -%}
/* One channel. Its fields are private; a copy of it is a snapshot. */
typedef struct {
{%- for stage in c.stages %}
    {{ c.name }}_stage{{ loop.index }}_state stage{{ loop.index }};
{%- endfor %}
    int64_t input, output;
    int has_input, has_output;
} {{ c.name }}_state;

{% include "c/state.h" %}

/*
 * Samples are integers: an input has {{ c.input_bits }} bits and an output {{ c.output_bits }}, the sign included.
 * As on a port, higher bits are ignored.
 */

{% include "c/push_pull.h" %}
