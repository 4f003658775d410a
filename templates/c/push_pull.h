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
