/* Feeds the model `core` with lines of a sample and its mu or step, and prints its outputs. */

#include <inttypes.h>
#include <stdio.h>

#include "core.h"

#ifdef HAS_STEP
#define STEP control,
#else
#define STEP
#endif

int main(void)
{
    core_state state;
    int64_t sample, output;
    uint64_t control;
    core_reset(&state);
    while (scanf("%" SCNd64 " %" SCNu64, &sample, &control) == 2) {
#if defined MODE_delay
        if (core_process(&state, &sample, 1, &control, &output)) printf("%" PRId64 "\n", output);
#elif defined MODE_decimate
        if (core_process(&state, &sample, 1, STEP &output)) printf("%" PRId64 "\n", output);
#else
        /* With room for no output and then for one, the model has to stop and resume. */
        size_t taken;
        if (core_process(&state, &sample, 1, STEP &output, 0, &taken) != 0 || taken != 1) return 1;
        while (core_process(&state, &sample, 0, STEP &output, 1, NULL)) printf("%" PRId64 "\n", output);
#endif
    }
    return core_state_size() != sizeof state;
}
