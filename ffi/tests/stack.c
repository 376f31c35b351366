/* Paints the stack, runs every method on every kind of problem, and compares the depth reached with the header's. */
#include "harness.h"

#if __STDC_HOSTED__
#define PROMISED DEVNS_STACK_BYTES
#else
#define PROMISED DEVNS_STACK_BYTES_CORTEX_M
#endif

/* The paint begins below the frames of this file's own functions. */
enum { OWN_FRAME = 512, PAINTED = 4 * PROMISED, PAINT = 0xa5, SITES = 12, MOST = 300, COPIES = 2 };

static unsigned char memory[1024 * 1024];
static uint16_t placement[MOST * COPIES];

/* `scale` decides between narrow and wide lanes. Traffic comes out of order, so that it has to be sorted. */
static int solve(size_t fragments, uint32_t scale, bool with_rules, uint32_t algorithm, size_t copies) {
    Devns *devns = NULL;
    TRY(devns_init_copies(&devns, memory, sizeof memory, fragments, SITES, 3 * fragments, 1, fragments, copies));
    for (uint16_t a = 0; a < SITES; a++) {
        TRY(devns_set_capacity(devns, a, 0, fragments / SITES + fragments / 30));
        TRY(devns_set_zone(devns, a, a / 3));
        for (uint16_t b = 0; b < SITES; b++) {
            TRY(devns_set_unit_cost(devns, a, b, scale * (uint32_t)(a > b ? a - b + with_rules : b - a)));
        }
    }
    for (size_t j = 0; j < fragments; j++) {
        const size_t pair[2] = {j - 1, j};
        TRY(devns_set_size(devns, j, 0, 1));
        TRY(devns_add_access(devns, (uint16_t)(j * 5 % SITES), j, 20));
        TRY(devns_add_traffic(devns, j * 7 % fragments, (j * 7 + 2) % fragments, scale * (uint32_t)(1 + j % 9)));
        TRY(devns_add_traffic(devns, j * 11 % fragments, 0, 1));
        if (copies > 0) TRY(devns_set_copies(devns, j, 1, COPIES));
        if (with_rules) TRY(devns_set_current(devns, j, (uint16_t)(j * 3 % SITES + j / 4 % 3)));
        if (with_rules && j % 2 == 1) TRY(devns_apart(devns, pair, 2, true));
    }
    TRY(devns_set_moves(devns, 0, with_rules ? (uint32_t)fragments / 2 : DEVNS_ANY_MOVES));
    for (int round = 0; round < 2; round++) {
        const uint64_t steps = algorithm == DEVNS_TUNED && round == 0 ? 1500 : 60;
        TRY(devns_start(devns, algorithm, 1, steps, round == 0 ? NULL : placement));
        TRY(devns_step(devns, steps, NULL));
        TRY(devns_best(devns, placement, copies > 0 ? fragments * copies : fragments, NULL));
    }
    return 0;
}

int main(void) {
    static const size_t sizes[] = {SITES, 3 * SITES, MOST};
    volatile unsigned char *const top = __builtin_frame_address(0);
    for (size_t depth = OWN_FRAME; depth <= PAINTED; depth++) *(top - depth) = PAINT;
    for (uint32_t kind = 0; kind < 48; kind++) {
        /* The last twelve have copies, and the tuned method again. */
        const size_t copies = kind < 36 ? 0 : COPIES;
        CHECK(solve(sizes[kind % 3], kind / 3 % 2 ? 100000 : 1, kind / 6 % 2, kind / 12 % 3, copies) == 0);
    }
    size_t depth = PAINTED;
    while (*(top - depth) == PAINT) depth--;
    say("bytes of stack used: ", depth);
    CHECK(depth > OWN_FRAME && depth <= PROMISED);
    return 0;
}
