/* Simulated annealing over moves and swaps, with a penalty for overload.
 *
 *     anneal FILE SECONDS SEED
 *
 * FILE holds doubles in this machine's byte order: the numbers of fragments, sites and links, and then the arrays of
 * `Problem` in their order. The output is the seconds of the search, the least cost, and each fragment's site from 0.
 * If nothing fitted, the cost is `inf`. */
#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <stdbool.h>

#include "common.h"

/* The first and last temperature, as parts of a move's mean change in cost. Cooling is geometric in time. */
#define HOT 1.0
#define COLD 0.03
/* The overload that is borne at first, as a part of all sizes, and the part of the time at which none is. */
#define FIRST_OVERLOAD 0.01
#define STRICT_FROM 0.9
/* After each round, the penalty weight is multiplied by this if the overload stayed above that, and else divided. */
#define WEIGHT_FACTOR 1.02
/* The weight stays within this factor of its first value. */
#define WEIGHT_RANGE 1e6

enum { TRIALS_IN_ROUND = 4096 };

typedef struct {
    int fragments, sites;
    double *size, *capacity;
    /* The unit costs at [from][to], with an empty diagonal, and the same at [to][from]. */
    double *outward, *inward;
    /* At [fragment][site]: the cost of its being read from there. */
    double *own;
    /* A fragment's links are those from `first[fragment]` to the next one's. Each is listed at both its ends. */
    double *first, *partner, *sent, *received;
} Problem;

typedef struct {
    Problem problem;
    int *site;
    /* At [fragment][site]: its own cost and that of its links, if it were there and no other moved. */
    double *cost_at;
    /* For each site, its load less its capacity. Sizes are whole, so these are exact. */
    double *excess;
    double cost, overload;
    uint64_t random;
} Search;

static double *read_doubles(FILE *file, int count) {
    double *numbers = zeroed(count + 1, sizeof *numbers);
    if (fread(numbers, sizeof *numbers, (size_t)count, file) != (size_t)count) fail("the file is not whole");
    return numbers;
}

static Problem read_problem(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) fail("cannot open the file");
    double *shape = read_doubles(file, 3);
    const int m = (int)shape[0], n = (int)shape[1], links = (int)shape[2];
    free(shape);
    Problem problem = {.fragments = m, .sites = n};
    problem.size = read_doubles(file, m);
    problem.capacity = read_doubles(file, n);
    problem.outward = read_doubles(file, n * n);
    problem.inward = read_doubles(file, n * n);
    problem.own = read_doubles(file, m * n);
    problem.first = read_doubles(file, m + 1);
    problem.partner = read_doubles(file, links);
    problem.sent = read_doubles(file, links);
    problem.received = read_doubles(file, links);
    fclose(file);
    return problem;
}

static double positive(double x) { return x > 0 ? x : 0; }

/* What shifting this much load from one site to another adds to the overload. */
static double overload_change(const Search *search, int from, int to, double load) {
    const double a = search->excess[from], b = search->excess[to];
    return positive(a - load) - positive(a) + positive(b + load) - positive(b);
}

static double move_delta(const Search *search, int j, int to) {
    const double *row = &search->cost_at[j * search->problem.sites];
    return row[to] - row[search->site[j]];
}

static double amount_between(const Problem *problem, int j, int k) {
    for (int link = (int)problem->first[j]; link < (int)problem->first[j + 1]; link++) {
        if ((int)problem->partner[link] == k) return problem->sent[link] + problem->received[link];
    }
    return 0;
}

/* Brings the rows of j's partners up to date. */
static void shift_links(Search *search, int j, int from, int to) {
    const Problem *problem = &search->problem;
    const int n = problem->sites;
    const double *out = problem->outward, *in = problem->inward;
    for (int link = (int)problem->first[j]; link < (int)problem->first[j + 1]; link++) {
        const double sent = problem->sent[link], received = problem->received[link];
        double *restrict row = &search->cost_at[(int)problem->partner[link] * n];
        for (int s = 0; s < n; s++) {
            row[s] += sent * (out[to * n + s] - out[from * n + s]) + received * (in[to * n + s] - in[from * n + s]);
        }
    }
}

static void move(Search *search, int j, int to) {
    const Problem *problem = &search->problem;
    const int from = search->site[j];
    search->cost += move_delta(search, j, to);
    search->overload += overload_change(search, from, to, problem->size[j]);
    search->excess[from] -= problem->size[j];
    search->excess[to] += problem->size[j];
    search->site[j] = to;
    shift_links(search, j, from, to);
}

/* Everything starts on site 0, where links cost nothing, and moves from there to a random site. */
static void start_at_random(Search *search) {
    const Problem *problem = &search->problem;
    const int m = problem->fragments, n = problem->sites;
    for (int s = 0; s < n; s++) search->excess[s] = -problem->capacity[s];
    for (int j = 0; j < m; j++) {
        double *row = &search->cost_at[j * n];
        memcpy(row, &problem->own[j * n], (size_t)n * sizeof *row);
        for (int link = (int)problem->first[j]; link < (int)problem->first[j + 1]; link++) {
            for (int s = 0; s < n; s++) {
                row[s] += problem->sent[link] * problem->inward[s] + problem->received[link] * problem->outward[s];
            }
        }
        search->cost += problem->own[j * n];
        search->excess[0] += problem->size[j];
    }
    search->overload = positive(search->excess[0]);
    for (int j = 0; j < m; j++) {
        const int to = random_below(&search->random, n);
        if (to != 0) move(search, j, to);
    }
}

/* Tries a move or a swap, with equal chances, and makes it by the Metropolis rule. */
static void trial(Search *search, double temperature, double weight) {
    const Problem *problem = &search->problem;
    const bool is_swap = random_below(&search->random, 2);
    const int j = random_below(&search->random, problem->fragments), from = search->site[j];
    const int k = is_swap ? random_below(&search->random, problem->fragments) : j;
    const int to = is_swap ? search->site[k] : random_below(&search->random, problem->sites);
    if (from == to) return;
    const double load = problem->size[j] - (is_swap ? problem->size[k] : 0);
    double delta = move_delta(search, j, to) + weight * overload_change(search, from, to, load);
    if (is_swap) delta += move_delta(search, k, from);
    const double allowed = -temperature * log((random_below(&search->random, INT32_MAX) + 1.0) / INT32_MAX);
    if (delta > allowed) return;
    if (is_swap) {
        /* Both moves took the pair's link for saved. Adding it back cannot lower the delta, so it is looked up last. */
        const int cell = from * problem->sites + to;
        if (delta + amount_between(problem, j, k) * (problem->outward[cell] + problem->inward[cell]) > allowed) return;
    }
    move(search, j, to);
    if (is_swap) move(search, k, from);
}

/* Gives the least cost of a placement that fits, and leaves that placement in `best`. */
static double run(Search *search, double start, double seconds, int *best) {
    const int m = search->problem.fragments, n = search->problem.sites;
    start_at_random(search);
    double mean_delta = 0, mean_size = 0;
    for (int j = 0; j < m; j++) {
        for (int s = 0; s < n; s++) mean_delta += fabs(move_delta(search, j, s)) / m / n;
        mean_size += search->problem.size[j] / m;
    }
    const double first_weight = mean_delta / mean_size;
    double best_cost = INFINITY, weight = first_weight, progress;
    while ((progress = (now() - start) / seconds) < 1) {
        const double temperature = mean_delta * HOT * pow(COLD / HOT, progress);
        const double borne = FIRST_OVERLOAD * mean_size * m * positive(1 - progress / STRICT_FROM);
        bool is_borne = false;
        for (int count = 0; count < TRIALS_IN_ROUND; count++) {
            trial(search, temperature, weight);
            is_borne |= search->overload <= borne;
            if (search->overload == 0 && search->cost < best_cost) {
                best_cost = search->cost;
                memcpy(best, search->site, (size_t)m * sizeof *best);
            }
        }
        weight = is_borne ? weight / WEIGHT_FACTOR : weight * WEIGHT_FACTOR;
        weight = fmin(fmax(weight, first_weight / WEIGHT_RANGE), first_weight * WEIGHT_RANGE);
    }
    return best_cost;
}

int main(int count, char **words) {
    if (count != 4) fail("give a problem's file, the seconds and a seed");
    Search search = {.problem = read_problem(words[1]), .random = strtoull(words[3], NULL, 10)};
    const int m = search.problem.fragments, n = search.problem.sites;
    search.site = zeroed(m, sizeof *search.site);
    search.cost_at = zeroed(m * n, sizeof *search.cost_at);
    search.excess = zeroed(n, sizeof *search.excess);
    int *best = zeroed(m, sizeof *best);

    const double start = now(), cost = run(&search, start, strtod(words[2], NULL), best);
    printf("%.9f %.17g", now() - start, cost);
    print_sites(best, m);
    return EXIT_SUCCESS;
}
