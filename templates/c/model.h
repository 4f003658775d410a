/*
{%- for line in banner %}
{{ line }}
{%- endfor %}
 */

#ifndef FDGEN_{{ name }}_H
#define FDGEN_{{ name }}_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

{{ interface }}

#ifdef __cplusplus
}
#endif

#endif
