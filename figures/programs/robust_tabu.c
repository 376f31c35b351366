/* Robust tabu search for the quadratic assignment problem, by Taillard's method (1991).
 *
 *     robust_tabu FILE STEPS SEED
 *
 * FILE is in QAPLIB's format. The output is the seconds of the search, the least cost, and each fragment's site
 * from 0. The formulas are the general ones: neither matrix need be symmetric, or have an empty diagonal. */
#define _POSIX_C_SOURCE 200809L

#include <inttypes.h>
#include <stdbool.h>

#include "common.h"

enum {
    LARGEST_SIZE = 4096,
    /* The tenure is drawn within this many percent of the size, and again after twice the longest. */
    TENURE_SPREAD = 10,
    /* A swap is forced if both its fragments have been allowed on their new sites for this times n^2 steps. */
    ASPIRATION_AGE = 5,
};

/* Matrices are n by n, row after row. */
typedef struct {
    int n;
    int64_t *traffic, *distance;
    int *site;
    int64_t cost;
    /* At [r][s] for r < s: what swapping the sites of r and s adds to the cost. */
    int64_t *delta;
    /* At [fragment][site]: the last step at which going back there is tabu. */
    int64_t *tabu_until;
    uint64_t random;
} Search;

typedef struct {
    int r, s;
} Swap;

static int64_t *read_matrix(FILE *file, int n) {
    int64_t *matrix = zeroed(n * n, sizeof *matrix);
    for (int cell = 0; cell < n * n; cell++) {
        if (fscanf(file, "%" SCNd64, &matrix[cell]) != 1) fail("a matrix is not whole; give a QAPLIB file");
    }
    return matrix;
}

/* O(n). */
static int64_t full_delta(const Search *search, int r, int s) {
    const int n = search->n, *p = search->site, pr = p[r], ps = p[s];
    const int64_t *a = search->traffic, *b = search->distance;
    int64_t sum = (a[r * n + r] - a[s * n + s]) * (b[ps * n + ps] - b[pr * n + pr]) +
                  (a[r * n + s] - a[s * n + r]) * (b[ps * n + pr] - b[pr * n + ps]);
    for (int k = 0; k < n; k++) {
        if (k == r || k == s) continue;
        sum += (a[k * n + r] - a[k * n + s]) * (b[p[k] * n + ps] - b[p[k] * n + pr]) +
               (a[r * n + k] - a[s * n + k]) * (b[ps * n + p[k]] - b[pr * n + p[k]]);
    }
    return sum;
}

/* O(1): what the swap just made has added to the delta of u and v, neither of which it moved. */
static int64_t delta_change(const Search *search, Swap made, int u, int v) {
    const int n = search->n, r = made.r, s = made.s;
    const int pr = search->site[r], ps = search->site[s], pu = search->site[u], pv = search->site[v];
    const int64_t *a = search->traffic, *b = search->distance;
    return (a[r * n + u] - a[r * n + v] + a[s * n + v] - a[s * n + u]) *
               (b[ps * n + pu] - b[ps * n + pv] + b[pr * n + pv] - b[pr * n + pu]) +
           (a[u * n + r] - a[v * n + r] + a[v * n + s] - a[u * n + s]) *
               (b[pu * n + ps] - b[pv * n + ps] + b[pv * n + pr] - b[pu * n + pr]);
}

static void start_at_random(Search *search) {
    const int n = search->n;
    int *p = search->site;
    for (int j = 0; j < n; j++) {
        const int other = random_below(&search->random, j + 1);
        p[j] = p[other];
        p[other] = j;
    }
    for (int r = 0; r < n; r++) {
        for (int s = 0; s < n; s++) {
            search->cost += search->traffic[r * n + s] * search->distance[p[r] * n + p[s]];
            /* They differ, so that the pairs that were never tried do not all come of age in one step. */
            search->tabu_until[r * n + s] = -(r * n + s);
            if (r < s) search->delta[r * n + s] = full_delta(search, r, s);
        }
    }
}

/* The best swap that meets an aspiration, or else the best that is not tabu. `r` is -1 if there is neither. */
static Swap choose(const Search *search, int64_t step, int64_t best_cost) {
    const int n = search->n, *p = search->site;
    const int64_t long_ago = step - (int64_t)ASPIRATION_AGE * n * n, to_beat = best_cost - search->cost;
    Swap chosen = {-1, -1};
    int64_t least = INT64_MAX;
    bool is_aspired = false;
    for (int r = 0; r < n; r++) {
        for (int s = r + 1; s < n; s++) {
            const int64_t delta = search->delta[r * n + s];
            const int64_t first = search->tabu_until[r * n + p[s]], second = search->tabu_until[s * n + p[r]];
            const bool aspires = delta < to_beat || (first < long_ago && second < long_ago);
            const bool is_allowed = first < step || second < step;
            if (aspires ? !is_aspired || delta < least : !is_aspired && delta < least && is_allowed) {
                chosen = (Swap){r, s};
                least = delta;
                is_aspired = aspires;
            }
        }
    }
    return chosen;
}

static void apply(Search *search, Swap swap, int64_t tabu_until) {
    const int n = search->n, r = swap.r, s = swap.s, pr = search->site[r], ps = search->site[s];
    int64_t *restrict delta = search->delta;
    search->tabu_until[r * n + pr] = search->tabu_until[s * n + ps] = tabu_until;
    search->site[r] = ps;
    search->site[s] = pr;
    search->cost += delta[r * n + s];
    for (int u = 0; u < n; u++) {
        for (int v = u + 1; v < n; v++) {
            const bool has_moved = u == r || u == s || v == r || v == s;
            delta[u * n + v] =
                has_moved ? full_delta(search, u, v) : delta[u * n + v] + delta_change(search, swap, u, v);
        }
    }
}

/* Gives the least cost, and leaves its placement in `best`. */
static int64_t run(Search *search, int64_t steps, int *best) {
    const int n = search->n, spread = n * TENURE_SPREAD / 100 + 1, period = 2 * (n + spread);
    const size_t bytes = (size_t)n * sizeof *best;
    start_at_random(search);
    memcpy(best, search->site, bytes);
    int64_t best_cost = search->cost;
    int tenure = n;
    for (int64_t step = 1; step <= steps; step++) {
        if (step % period == 0) tenure = n - spread + random_below(&search->random, 2 * spread + 1);
        const Swap swap = choose(search, step, best_cost);
        if (swap.r < 0) continue;
        apply(search, swap, step + tenure);
        if (search->cost < best_cost) {
            best_cost = search->cost;
            memcpy(best, search->site, bytes);
        }
    }
    return best_cost;
}

int main(int count, char **words) {
    if (count != 4) fail("give a QAPLIB file, a number of steps and a seed");
    FILE *file = fopen(words[1], "r");
    if (!file) fail("cannot open the file");
    int n = 0;
    if (fscanf(file, "%d", &n) != 1 || n < 1 || n > LARGEST_SIZE) fail("the size is missing or out of range");
    Search search = {.n = n, .random = strtoull(words[3], NULL, 10)};
    search.traffic = read_matrix(file, n);
    search.distance = read_matrix(file, n);
    fclose(file);
    search.site = zeroed(n, sizeof *search.site);
    search.delta = zeroed(n * n, sizeof *search.delta);
    search.tabu_until = zeroed(n * n, sizeof *search.tabu_until);
    int *best = zeroed(n, sizeof *best);

    const double start = now();
    const int64_t cost = run(&search, strtoll(words[2], NULL, 10), best);
    printf("%.9f %" PRId64, now() - start, cost);
    print_sites(best, n);
    return EXIT_SUCCESS;
}
