/* Generated from the Rust source. To renew it: DEVNS_WRITE_HEADER=1 cargo test -p devns-ffi */

#ifndef DEVNS_H
#define DEVNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The most stack that a call needs, in bytes, in a release build for a 64-bit host. It holds for any problem.
#define DEVNS_STACK_BYTES 16384

// The same for a Cortex-M. Add what your own functions and interrupt handlers need.
#define DEVNS_STACK_BYTES_CORTEX_M 5120

// In a placement with copies, a slot that holds none.
#define DEVNS_NO_SITE 65535

#define DEVNS_ANY_COPIES 65535

#define DEVNS_NO_LINK 4294967295

#define DEVNS_NEW 65535

#define DEVNS_ANY_MOVES 4294967295

#define DEVNS_OPEN 0

#define DEVNS_CLOSED 1

#define DEVNS_DRAIN 2

#define DEVNS_TUNED 0

#define DEVNS_PAPER 1

#define DEVNS_TABU 2

// Every function that returns an `int32_t` returns this or one of the errors below.
#define DEVNS_OK 0

#define DEVNS_ERROR_ARGUMENT 1

#define DEVNS_ERROR_STORAGE 2

#define DEVNS_ERROR_SHAPE 3

#define DEVNS_ERROR_INDEX 4

#define DEVNS_ERROR_FULL 5

#define DEVNS_ERROR_OVERFLOW 6

#define DEVNS_ERROR_ORDER 7

#define DEVNS_ERROR_NOT_STARTED 8

#define DEVNS_ERROR_NOT_FOUND 9

#define DEVNS_ERROR_INTERNAL 10

#define DEVNS_ERROR_COPIES 11

#define DEVNS_ERROR_METHOD 12

// A problem and its search. It lives in the memory given to `devns_init`, which must stay where it is and be
// left alone for as long as the handle is used. One thread at a time may use a handle.
//
// A pointer that is NULL gives DEVNS_ERROR_ARGUMENT, unless it is said to be optional or is a list with a count
// of 0, which is the empty list. Any other must be valid for its type and count. Fragments, sites and resources
// count from 0, and resource 0 is size.
//
// A call that returns an error other than DEVNS_ERROR_INTERNAL changes nothing: the problem is as it was, and a
// search goes on.
typedef struct Devns Devns;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The bytes that `devns_init` needs, at any alignment; SIZE_MAX if the problem is past the limits. `traffic` is
// the number of ordered pairs with traffic, `resources` is at least 1, and `apart_members` is the total length
// of the apart groups.
size_t devns_bytes(size_t fragments,
                   size_t sites,
                   size_t traffic,
                   size_t resources,
                   size_t apart_members);

// The same for `devns_init_copies`.
size_t devns_bytes_copies(size_t fragments,
                          size_t sites,
                          size_t traffic,
                          size_t resources,
                          size_t apart_members,
                          size_t copies);

// Makes an empty problem in `memory`: every size and cost is 0, and no site has a limit.
int32_t devns_init(Devns **handle,
                   void *memory,
                   size_t bytes,
                   size_t fragments,
                   size_t sites,
                   size_t traffic,
                   size_t resources,
                   size_t apart_members);

// As `devns_init`, with room for up to `copies` of each fragment: no more than there are sites, or 0 for none.
//
// A placement then has `copies` slots for each fragment: the primary's site, the sites of the other copies, and
// DEVNS_NO_SITE in the rest. Each site reads from the copy that is cheapest for it, and traffic runs between
// primaries. Sizes, site costs, allowed sites and apart count for every copy. A copy on a site that has none
// today is one move.
int32_t devns_init_copies(Devns **handle,
                          void *memory,
                          size_t bytes,
                          size_t fragments,
                          size_t sites,
                          size_t traffic,
                          size_t resources,
                          size_t apart_members,
                          size_t copies);

// A fragment has from `least` to `most` copies, and the search chooses how many. At first it has exactly one.
// This and the next five functions give DEVNS_ERROR_COPIES unless the handle is from `devns_init_copies`.
int32_t devns_set_copies(Devns *handle,
                         size_t fragment,
                         uint16_t least,
                         uint16_t most);

// The most copies of a fragment in one zone: at least 1, or DEVNS_ANY_COPIES.
int32_t devns_set_max_per_zone(Devns *handle, size_t fragment, uint16_t limit);

// Fixes the site of a fragment's primary, and of no other copy. DEVNS_NO_SITE frees it.
int32_t devns_pin_primary(Devns *handle, size_t fragment, uint16_t site);

// Replaces what the site `reader` reads from a fragment. It comes from the copy that is cheapest for the reader.
int32_t devns_set_access(Devns *handle,
                         uint16_t reader,
                         size_t fragment,
                         uint32_t amount);

// Replaces what the site `writer` writes to a fragment, below 2^31. It goes to the primary, and from there to
// each other copy.
int32_t devns_set_writes(Devns *handle,
                         uint16_t writer,
                         size_t fragment,
                         uint32_t amount);

// A fragment also has a copy on this site today. The first that is given is today's primary, and
// `devns_set_current` forgets them all.
int32_t devns_add_current(Devns *handle, size_t fragment, uint16_t site);

// How much of a resource a site holds. This and every other change to the problem ends the search, unless
// it is refused.
int32_t devns_set_capacity(Devns *handle,
                           uint16_t site,
                           size_t resource,
                           uint64_t capacity);

// How much of a resource a fragment takes.
int32_t devns_set_size(Devns *handle, size_t fragment, size_t resource, uint64_t size);

// The cost of sending one unit, below 2^30, or DEVNS_NO_LINK. Without copies, set these before any access.
int32_t devns_set_unit_cost(Devns *handle,
                            uint16_t from,
                            uint16_t to,
                            uint32_t cost);

// What a fragment costs on a site. Without copies, it replaces the access added so far, too.
int32_t devns_set_site_cost(Devns *handle, size_t fragment, uint16_t site, uint64_t cost);

// The site `reader` reads `amount` more from a fragment.
int32_t devns_add_access(Devns *handle, uint16_t reader, size_t fragment, uint32_t amount);

// One fragment sends `amount` more to another. One fragment's traffic must add up to less than 2^31.
int32_t devns_add_traffic(Devns *handle,
                          size_t from,
                          size_t to,
                          uint32_t amount);

// Replaces what one fragment sends to another.
int32_t devns_set_traffic(Devns *handle, size_t from, size_t to, uint32_t amount);

// Bars a fragment from a site.
int32_t devns_forbid(Devns *handle, size_t fragment, uint16_t site);

// Bars a fragment from every site but these. One site pins it. With a `count` of 0, for which `sites` may be
// NULL, it is allowed nowhere, and no placement is feasible. No call lifts a bar.
int32_t devns_allow(Devns *handle,
                    size_t fragment,
                    const uint16_t *sites,
                    size_t count);

// `state` is DEVNS_OPEN, DEVNS_CLOSED (it takes nothing new) or DEVNS_DRAIN (it must end empty).
int32_t devns_set_state(Devns *handle, uint16_t site, uint32_t state);

// Puts a site in a zone. A site without one is a zone of its own.
int32_t devns_set_zone(Devns *handle, uint16_t site, uint16_t zone);

// Keeps these fragments on different sites, or in different zones.
int32_t devns_apart(Devns *handle, const size_t *fragments, size_t count, bool by_zone);

// Keeps these fragments on one site.
int32_t devns_together(Devns *handle, const size_t *fragments, size_t count);

// Where a fragment is today, or DEVNS_NEW.
int32_t devns_set_current(Devns *handle, size_t fragment, uint16_t site);

// A fragment that ends away from its current site sends `price` times its size there, and at most `max_moves`
// may, or DEVNS_ANY_MOVES.
int32_t devns_set_moves(Devns *handle,
                        uint32_t price,
                        uint32_t max_moves);

// Starts a search with DEVNS_TUNED, DEVNS_PAPER or DEVNS_TABU, for `budget` steps or, with 0, as many as suit
// the problem. `start` is optional: a placement, such as the last result before a change.
int32_t devns_start(Devns *handle,
                    uint32_t algorithm,
                    uint64_t seed,
                    uint64_t budget,
                    const uint16_t *start);

// As `devns_start` with DEVNS_TUNED, for a problem without copies. If a program never calls `devns_start`, a linker
// that drops unused sections leaves out the other methods.
int32_t devns_start_tuned(Devns *handle,
                          uint64_t seed,
                          uint64_t budget,
                          const uint16_t *start);

// The same for a problem with copies.
int32_t devns_start_copies(Devns *handle, uint64_t seed, uint64_t budget, const uint16_t *start);

// Takes up to `steps` more steps. `running` is optional, and is set to whether the budget has any left.
int32_t devns_step(Devns *handle,
                   uint64_t steps,
                   bool *running);

// Reads the best feasible placement so far into `placement`, whose `count` is the number of fragments, times
// that of copies if there are any. Both `placement` and `cost` are optional.
int32_t devns_best(Devns *handle,
                   uint16_t *placement,
                   size_t count,
                   uint64_t *cost);

// What a code means, as text that lasts for ever.
const char *devns_message(int32_t code);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* DEVNS_H */
