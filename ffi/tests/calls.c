/* What the header promises of refused calls, and of empty lists. */
#include "harness.h"

enum { SIZE = 6, STEPS = 300 };

static unsigned char memory[32 * 1024];
static Devns *devns;
static const uint16_t identity[SIZE] = {0, 1, 2, 3, 4, 5};

/* A ring of fragments on a line of sites, with every traffic row in use. A capacity of 1 takes the swap table. */
static int set_up(uint64_t capacity) {
    TRY(devns_init(&devns, memory, sizeof memory, SIZE, SIZE, SIZE, 1, 1));
    for (uint16_t a = 0; a < SIZE; a++) {
        TRY(devns_set_capacity(devns, a, 0, capacity));
        TRY(devns_set_size(devns, a, 0, 1));
        TRY(devns_add_traffic(devns, a, (a + 1u) % SIZE, 7u + a));
        for (uint16_t b = 0; b < SIZE; b++) {
            TRY(devns_set_unit_cost(devns, a, b, (uint32_t)(a > b ? a - b : b - a) << 27));
        }
    }
    TRY(devns_add_access(devns, 0, 3, 5));
    return 0;
}

/* Each call that can be refused, for each reason. */
static int be_refused(void) {
    static const size_t pair[2] = {0, 1}, past[2] = {0, SIZE};
    static const uint16_t stray[SIZE] = {0, 1, 2, 3, 4, SIZE};
    CHECK(devns_set_capacity(devns, SIZE, 0, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_capacity(devns, 0, 1, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_size(devns, SIZE, 0, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_size(devns, 0, 0, UINT64_MAX) == DEVNS_ERROR_OVERFLOW);
    CHECK(devns_set_unit_cost(devns, 0, SIZE, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_unit_cost(devns, 0, 1, 1) == DEVNS_ERROR_ORDER);
    CHECK(devns_set_site_cost(devns, 0, SIZE, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_site_cost(devns, 0, 0, UINT64_MAX) == DEVNS_ERROR_OVERFLOW);
    CHECK(devns_add_access(devns, SIZE, 0, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_add_access(devns, 0, 0, UINT32_MAX) == DEVNS_ERROR_OVERFLOW);
    CHECK(devns_add_traffic(devns, 0, SIZE, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_add_traffic(devns, 0, 2, 1) == DEVNS_ERROR_FULL);
    CHECK(devns_add_traffic(devns, 0, 1, UINT32_MAX) == DEVNS_ERROR_OVERFLOW);
    CHECK(devns_set_traffic(devns, SIZE, 0, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_traffic(devns, 0, 2, 1) == DEVNS_ERROR_FULL);
    CHECK(devns_forbid(devns, 0, SIZE) == DEVNS_ERROR_INDEX);
    CHECK(devns_allow(devns, 0, stray, SIZE) == DEVNS_ERROR_INDEX);
    CHECK(devns_allow(devns, SIZE, NULL, 0) == DEVNS_ERROR_INDEX);
    CHECK(devns_allow(devns, 0, NULL, 1) == DEVNS_ERROR_ARGUMENT);
    CHECK(devns_set_state(devns, SIZE, DEVNS_OPEN) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_state(devns, 0, 99) == DEVNS_ERROR_ARGUMENT);
    CHECK(devns_set_zone(devns, SIZE, 0) == DEVNS_ERROR_INDEX);
    CHECK(devns_apart(devns, past, 2, false) == DEVNS_ERROR_INDEX);
    CHECK(devns_apart(devns, pair, 2, false) == DEVNS_ERROR_FULL);
    CHECK(devns_apart(devns, NULL, 2, false) == DEVNS_ERROR_ARGUMENT);
    CHECK(devns_together(devns, past, 2) == DEVNS_ERROR_INDEX);
    CHECK(devns_together(devns, NULL, 2) == DEVNS_ERROR_ARGUMENT);
    CHECK(devns_set_current(devns, 0, SIZE) == DEVNS_ERROR_INDEX);
    CHECK(devns_start(devns, 99, 1, 0, NULL) == DEVNS_ERROR_ARGUMENT);
    CHECK(devns_start(devns, DEVNS_TUNED, 1, 0, stray) == DEVNS_ERROR_INDEX);
    CHECK(devns_start_copies(devns, 1, 0, NULL) == DEVNS_ERROR_METHOD);
    CHECK(devns_set_copies(devns, 0, 1, 1) == DEVNS_ERROR_COPIES);
    CHECK(devns_set_writes(devns, 0, 0, 1) == DEVNS_ERROR_COPIES);
    CHECK(devns_init(&devns, memory, 100, SIZE, SIZE, SIZE, 1, 1) == DEVNS_ERROR_STORAGE);
    return 0;
}

/* Folds the best placement after every step into one number. */
static int trace(uint64_t capacity, bool with_refusals, uint64_t *digest) {
    CHECK(set_up(capacity) == 0);
    /* The two must take the same path. */
    TRY(with_refusals ? devns_start_tuned(devns, 1, STEPS, identity)
                      : devns_start(devns, DEVNS_TUNED, 1, STEPS, identity));
    for (bool running = true; running;) {
        uint16_t placement[SIZE];
        uint64_t cost = 0;
        TRY(devns_step(devns, 1, &running));
        CHECK(!with_refusals || be_refused() == 0);
        TRY(devns_best(devns, placement, SIZE, &cost));
        for (size_t j = 0; j < SIZE; j++) *digest = *digest * 31 + placement[j] + cost;
    }
    return 0;
}

static int a_refused_call_leaves_the_search_alone(uint64_t capacity) {
    uint64_t undisturbed = 0, disturbed = 0;
    CHECK(trace(capacity, false, &undisturbed) == 0 && trace(capacity, true, &disturbed) == 0);
    CHECK(undisturbed == disturbed);
    TRY(devns_set_zone(devns, 0, 0));
    CHECK(devns_best(devns, NULL, 0, NULL) == DEVNS_ERROR_NOT_STARTED);
    return be_refused();
}

static int an_empty_list_allows_nowhere(uint64_t capacity, const uint16_t *sites, const uint16_t *start) {
    for (uint32_t algorithm = DEVNS_TUNED; algorithm <= DEVNS_TABU; algorithm++) {
        CHECK(set_up(capacity) == 0);
        TRY(devns_apart(devns, NULL, 0, true));
        TRY(devns_together(devns, NULL, 0));
        TRY(devns_start(devns, algorithm, 1, STEPS, start));
        TRY(devns_best(devns, NULL, 0, NULL));
        TRY(devns_allow(devns, 2, sites, 0));
        TRY(devns_start(devns, algorithm, 1, STEPS, start));
        TRY(devns_step(devns, STEPS, NULL));
        CHECK(devns_best(devns, NULL, 0, NULL) == DEVNS_ERROR_NOT_FOUND);
    }
    return 0;
}

/* One fragment with two copies, on three sites in two zones. Today it is on sites 0 and 1, which share one. */
static int copies_keep_their_rules_and_survive_refusals(void) {
    static const uint16_t twice[2] = {1, 1};
    uint16_t placement[2];
    uint64_t cost = 0;
    const size_t bytes = devns_bytes_copies(1, 3, 0, 1, 0, 2);
    CHECK(devns_bytes_copies(1, 3, 0, 1, 0, 4) == SIZE_MAX);
    CHECK(devns_init_copies(&devns, memory, bytes - 1, 1, 3, 0, 1, 0, 2) == DEVNS_ERROR_STORAGE);
    TRY(devns_init_copies(&devns, memory, bytes, 1, 3, 0, 1, 0, 2));
    TRY(devns_set_size(devns, 0, 0, 1));
    TRY(devns_set_copies(devns, 0, 2, 2));
    TRY(devns_set_max_per_zone(devns, 0, 1));
    TRY(devns_pin_primary(devns, 0, 1));
    for (uint16_t site = 0; site < 2; site++) {
        TRY(devns_set_zone(devns, site, 7));
        TRY(devns_add_current(devns, 0, site));
        TRY(devns_set_unit_cost(devns, site, 2, 5u + site));
    }
    TRY(devns_set_moves(devns, 3, 1));
    TRY(devns_start(devns, DEVNS_TUNED, 1, STEPS, NULL));
    TRY(devns_step(devns, STEPS, NULL));

    CHECK(devns_set_copies(devns, 0, 1, 3) == DEVNS_ERROR_COPIES);
    CHECK(devns_set_max_per_zone(devns, 0, 0) == DEVNS_ERROR_COPIES);
    CHECK(devns_pin_primary(devns, 0, 3) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_access(devns, 0, 1, 1) == DEVNS_ERROR_INDEX);
    CHECK(devns_set_writes(devns, 0, 0, UINT32_MAX) == DEVNS_ERROR_OVERFLOW);
    CHECK(devns_add_current(devns, 0, 3) == DEVNS_ERROR_INDEX);
    CHECK(devns_start(devns, DEVNS_TABU, 1, 0, NULL) == DEVNS_ERROR_METHOD);
    CHECK(devns_start_tuned(devns, 1, 0, NULL) == DEVNS_ERROR_METHOD);
    CHECK(devns_start_copies(devns, 1, 0, twice) == DEVNS_ERROR_INDEX);
    CHECK(devns_best(devns, placement, 1, NULL) == DEVNS_ERROR_INDEX);

    /* The new copy comes from site 0, the cheaper of today's. */
    TRY(devns_best(devns, placement, 2, &cost));
    CHECK(placement[0] == 1 && placement[1] == 2 && cost == 3 * 5);
    return 0;
}

int main(void) {
    int failures = copies_keep_their_rules_and_survive_refusals();
    for (uint64_t capacity = 1; capacity <= 2; capacity++) {
        failures += a_refused_call_leaves_the_search_alone(capacity);
        failures += an_empty_list_allows_nowhere(capacity, NULL, NULL);
        failures += an_empty_list_allows_nowhere(capacity, NULL, identity);
        failures += an_empty_list_allows_nowhere(capacity, identity, NULL);
    }
    return failures;
}
