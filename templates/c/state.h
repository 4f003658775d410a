/* The bytes of a state, for callers that cannot read this header. */
size_t {{ c.name }}_state_size(void);

/* Call this first. */
void {{ c.name }}_reset({{ c.name }}_state *state);
