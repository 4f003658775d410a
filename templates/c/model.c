/*
 * The bit-true model of {{ name }}, written by fdgen. {{ name }}.h tells how to call it.
 *
 * Signals are two's complement in unsigned words, for which C defines every sum, product and shift.
 * s17.2 is a format with 17 bits from the input's LSB up, and 2 below it.
 */

#include "{{ name }}.h"
{{ helpers }}
{{ functions }}
