/* Chooses which of five gateways cache each of two tables, and again when one table begins to be written.
 * It links only the search for copies, and returns 0 if all went as expected. */
#include "devns.h"

#define TRY(call)                           \
    do {                                    \
        int32_t code = (call);              \
        if (code != DEVNS_OK) return code;  \
    } while (0)

enum { PRICES, STOCK, TABLES };
enum { GATEWAYS = 5, COPIES = 3, SLOTS = TABLES * COPIES, UNEXPECTED = 100 };

static unsigned char memory[8 * 1024];
/* For each table: the primary's gateway, those of its other copies, and then DEVNS_NO_SITE. */
static uint16_t placement[SLOTS];

static int solve(Devns *devns, const uint16_t *start, uint64_t optimum) {
    uint64_t cost = 0;
    TRY(devns_start_copies(devns, 1, 200, start));
    TRY(devns_step(devns, 200, NULL));
    TRY(devns_best(devns, placement, SLOTS, &cost));
    return cost == optimum ? 0 : UNEXPECTED;
}

int main(void) {
    Devns *devns = NULL;
    TRY(devns_init_copies(&devns, memory, sizeof memory, TABLES, GATEWAYS, 0, 1, 0, COPIES));

    /* The gateways lie on a line, and each has room for one table. */
    for (uint16_t from = 0; from < GATEWAYS; from++) {
        TRY(devns_set_capacity(devns, from, 0, 1));
        for (uint16_t to = 0; to < GATEWAYS; to++) {
            TRY(devns_set_unit_cost(devns, from, to, (uint32_t)(from > to ? from - to : to - from)));
        }
    }
    /* Both are read at the two ends, and prices more. So prices get the ends, and stock the gateways next to them. */
    for (size_t table = 0; table < TABLES; table++) {
        TRY(devns_set_size(devns, table, 0, 1));
        TRY(devns_set_copies(devns, table, 1, COPIES));
        TRY(devns_set_access(devns, 0, table, table == PRICES ? 100 : 10));
        TRY(devns_set_access(devns, GATEWAYS - 1, table, table == PRICES ? 100 : 10));
    }
    TRY(solve(devns, NULL, 10 + 10));

    /* Every copy has to get every write, so stock now keeps a single one, beside its writer. */
    TRY(devns_set_writes(devns, 1, STOCK, 50));
    TRY(solve(devns, placement, 10 + 30));
    return placement[STOCK * COPIES] == 1 && placement[STOCK * COPIES + 1] == DEVNS_NO_SITE ? 0 : UNEXPECTED;
}
