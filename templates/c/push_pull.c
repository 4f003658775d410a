size_t {{ c.name }}_process({{ c.name }}_state *state, const int64_t *samples, size_t count,
    {{ c.step("uint64_t ") }}int64_t *outputs, size_t room, size_t *taken)
{
    size_t n = 0, written = 0;
    for (;; n++) {
        while (written < room && {{ c.name }}_pull(state, {{ c.step("") }}&outputs[written])) written++;
        if (n == count || !{{ c.name }}_push(state, samples[n])) break;
    }
    if (taken) *taken = n;
    return written;
}
