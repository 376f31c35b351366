//! Every tuned number of the multilevel search, with its reason.
//!
//! They were tried one at a time on meshes, circuits and social graphs. The results are level within a factor of
//! about 2 of each. "Cycles" are what a budget pays for, in quick cycles of the graph in hand.

// Which problems take this path.

/// The memory of the largest controller that the firmware runs on.
pub const CONTROLLER_BYTES: usize = 512 << 10;
/// Past this many pairs of a fragment and a site, the multilevel search is the cheaper, and far the smaller.
pub const DENSE_CELLS: usize = 4_000_000;
/// With fewer fragments to a site there is little to coarsen, and packing them matters more.
pub const FRAGMENTS_PER_SITE: usize = 8;
/// Traffic is sparse if a fragment sends to at most one in this many others.
pub const SPARSENESS: usize = 16;
/// Above this weight of own costs against traffic, the core's scan of all sites ends 1 to 2% cheaper.
pub const OWN_SHARE: f64 = 0.2;

// The budget. A unit of work is about a nanosecond.

/// For each node, edge and term that a pass visits.
pub const SET_UP_WORK: u64 = 22;
pub const CLUSTERING_WORK: u64 = 8;
pub const CONTRACTION_WORK: u64 = 8;
pub const EXTRACTION_WORK: u64 = 6;
pub const PARTITION_WORK: u64 = 3;
/// For each node of a level: carrying labels down and the placement up, and clearing the refiners' arrays.
pub const LEVEL_WORK: u64 = 40;
/// For each node that is sorted into a group of sites.
pub const DIVISION_WORK: u64 = 6;
/// For each node that FM looks at, each connection that annealing reads, and each arc that a flow looks at.
pub const FM_WORK: u64 = 30;
pub const ANNEALING_WORK: u64 = 12;
pub const FLOW_WORK: u64 = 8;
/// For each connection that a move scans in its neighbours' lists.
pub const SCANNING_WORK: u64 = 1;
/// A whole cycle with FM alone, for each node, edge and term of the finest level.
pub const QUICK_CYCLE_WORK: u64 = 150;
/// With no limit: this many cycles, within a few seconds' work, but never fewer than a good first answer takes.
pub const DEFAULT_CYCLES: u64 = 100;
pub const DEFAULT_WORK: u64 = 2_000_000_000;
pub const LEAST_DEFAULT_CYCLES: u64 = 2;

// The numbers that the search runs on.

/// A missing link costs this many times the dearest one, if the arithmetic has room for that.
pub const NO_LINK_FACTOR: i64 = 1024;
/// Costs are scaled up at least this much, so that the mean cost between groups of sites keeps some digits.
pub const LEAST_COST_FACTOR: i64 = 64;

// Threads and the cache.

/// A thread needs this many nodes, and to refine this many sites, to be worth handing work to.
pub const PARALLEL_NODES: usize = 20_000;
pub const PARALLEL_SITES: usize = 4;
/// To judge whether threads should share a level's refinement: the work of FM and of one sweep of annealing, for each
/// node and edge of the boundary.
pub const BOUNDARY_FM_WORK: f64 = 100.0;
pub const BOUNDARY_SWEEP_WORK: f64 = 5.0;
/// And the work of copying out the threads' subproblems, for each node and edge of the graph.
pub const SHARING_WORK: f64 = 20.0;
/// Enough to tell a share of the nodes or edges to within a few hundredths.
pub const SAMPLED_NODES: usize = 1024;
/// Threads cluster ranges of nodes only if at most this part of the edges runs between ranges.
pub const MOST_CROSSING_EDGES: f64 = 0.2;
/// With this many cycles, a child for each thread does more than all threads on one child.
pub const BROOD_CYCLES: f64 = 8.0;
/// Each child in the making has its own levels, so together they get at most this many nodes and edges: about 2 GB.
pub const BROOD_VOLUME: u64 = 100_000_000;
/// Nodes are visited at random only within runs of this many, which stay in the cache.
pub const SHUFFLED_NODES: usize = 1024;
/// A graph of up to this many nodes stays in the cache.
pub const CACHED_NODES: usize = 20_000;
/// Own costs are kept for each node and site where that takes at most this many cells for each term.
pub const CELLS_PER_TERM: usize = 16;

// Coarsening.

/// A level has at most this many times fewer nodes than the last. Larger steps leave refinement too few levels.
pub const LEVEL_SHRINKAGE: f64 = 3.0;
/// Two-hop matching steps in if this part of the nodes is left, and coarsening ends if that part is.
pub const STALLED_PART: f64 = 0.6;
pub const LEAST_SHRINKAGE: f64 = 0.9;
/// The largest cluster, in mean nodes of the coarsest level. A hub needs room for its leaves.
pub const LARGEST_CLUSTER: f64 = 3.5;
/// A node of size 0 counts as this part of a mean one, so that its rating is finite.
pub const LEAST_BULK: f32 = 0.05;
/// Ratings are raised at random by up to this part, so that each cycle has other clusters.
pub const RATING_NOISE: f32 = 0.1;
/// A node joins a cluster only for at least this part of its traffic with its favourite.
pub const LEAST_PULL: f64 = 0.5;
/// The nodes for each site on the coarsest level: for a bisection, for more sites, and for a child of parents.
pub const BISECTED_NODES: usize = 30;
pub const COARSEST_NODES: usize = 50;
pub const RECOMBINED_NODES: usize = 6;
/// A child coarsens further only with this many cycles left.
pub const LEAST_CYCLES_TO_COARSEN: f64 = 0.5;
/// Part of a cycle is serial, so threads are taken to make it at most this many times as fast.
pub const MOST_CYCLE_SPEEDUP: usize = 4;

// First placements.

/// A bisection is the best of this many grown ones, each with this many rounds of FM.
pub const GROWING_TRIES: f64 = 6.0;
pub const GROWING_FM_ROUNDS: usize = 2;
/// A bisection is repeated this often for each level of bisections from it on down.
pub const BISECTIONS_PER_DEPTH: f64 = 0.5;
/// A bisection and its repeats take at most this ÷ depth of what is left, where depth counts the levels of bisections.
pub const BISECTION_SHARE: f64 = 2.0;
/// How often a start ignores the distances until it has cut the graph.
pub const EQUIDISTANT_CHANCE: f64 = 0.4;
/// Groups of sites are a level of a hierarchy if they are this many times farther apart than across.
pub const HIERARCHY_GAP: f64 = 2.0;
/// The rating of a way to halve the sites is raised at random by up to this part, which varies the starts.
pub const SPLIT_NOISE: f64 = 0.2;
/// The top level of a hierarchy has the dearest cut, so it gets most of the spare room, and this much of the budget.
pub const TOP_SLACK: f64 = 0.8;
pub const TOP_SHARE: f64 = 0.5;
/// With this many cycles, a quick one comes before multisection.
pub const CYCLES_FOR_EARLY_ANSWER: f64 = 40.0;
/// The groups get this much of the rest. What is then left goes on the whole.
pub const GROUPS_SHARE: f64 = 0.7;
/// No more of a group's capacity is held back for its own cuts, so that roomy sites can be filled.
pub const LARGEST_RESERVE: f64 = 0.05;
/// Whole sites' contents are traded among at most this many sites, for this many tabu steps for each.
pub const PERMUTED_SITES: usize = 256;
pub const PERMUTATION_STEPS: u64 = 8;

// The effort of a cycle.

/// Coarser levels must leave a level this much work for each node, edge and term, but at most this part of what is left.
pub const RESERVED_WORK: u64 = 150;
pub const RESERVED_SHARE: f64 = 0.3;
/// Below this many cycles, tries and rounds of FM are cut in proportion, down to this part.
pub const THOROUGH_CYCLES: f64 = 2.0;
pub const LEAST_THOROUGHNESS: f64 = 0.34;
/// Annealing needs this many cycles, and then runs in nearly all: skewed graphs end 10% dearer without it.
pub const CYCLES_TO_ANNEAL: f64 = 1.5;
pub const ANNEALING_CHANCE: f64 = 0.9;
/// Its sweeps are this many times the square root of the cycles, times this power of how much a level has shrunk.
pub const SWEEPS: f64 = 4.0;
pub const COARSE_SWEEP_POWER: f64 = 0.15;
pub const MOST_SWEEPS: f64 = 400.0;
/// Flows cost several quick cycles, and pay on geometric graphs.
pub const CYCLES_FOR_FLOWS: f64 = 4.0;
pub const FLOW_CHANCE: f64 = 0.3;

// FM.

/// Later rounds gain little.
pub const FM_ROUNDS: f64 = 4.0;
/// No search starts at a node whose best move would cut this part of its traffic more.
pub const HOPELESS_SEED: f64 = 0.5;
/// A node with more edges is dear to move and move back. It starts no search uphill, and is tried once in a round.
pub const HUB_DEGREE: usize = 20;
/// A search goes on for at least and at most this many moves after its last gain.
pub const LEAST_FRUITLESS_MOVES: f64 = 4.0;
pub const MOST_FRUITLESS_MOVES: f64 = 100.0;
/// A node with many terms tries the favourite sites of only this many.
pub const FAVOURITES_TRIED: usize = 8;
/// Reading the clock takes as long as a short search.
pub const SEEDS_BETWEEN_CHECKS: usize = 256;

// Annealing.

/// The part of the tries that go uphill at first, and the part of that at the end. More heat melts what the coarser
/// levels found.
pub const HOT_RATE: f64 = 0.012;
pub const COOLING: f64 = 0.1;
/// One level takes at most this part of the budget that is left.
pub const ANNEALING_SHARE: f64 = 0.5;
/// The first temperature is this part of this quantile of this many uphill deltas. Steering corrects it.
pub const FIRST_TEMPERATURE: f64 = 0.5;
pub const FIRST_QUANTILE: f64 = 0.15;
pub const TEMPERATURE_SAMPLES: usize = 256;
/// The temperature and the penalty weights adapt this often in a sweep, but only after enough tries to go by.
pub const PERIODS_PER_SWEEP: usize = 4;
pub const TRIES_PER_WEIGHT: usize = 4;
pub const LEAST_PERIOD: usize = 64;
/// The most that the temperature changes in a period, and the uphill moves below which it changes less.
pub const STEERING_GAIN: f64 = 0.2;
pub const STEERING_DAMPING: f64 = 4.0;
/// A weight rises by this part, times the square root of the overload in nodes. Faster, it shuts hubs out for good.
pub const PENALTY_RISE: f64 = 0.03;
pub const PENALTY_FALL: f64 = 0.1;
/// A weight stays above this part of its first value, and within this factor of that.
pub const PENALTY_FLOOR: f64 = 0.1;
pub const PENALTY_RANGE: f64 = 1e6;
/// The quadratic part of the penalty, which keeps all nodes from falling onto one site while its weight is low.
pub const OVERLOAD_CURVATURE: f64 = 0.02;
/// A node with costs of its own tries the best of this many sites.
pub const SITES_TRIED: usize = 8;

// Flows.

/// They run only if less than this part of the nodes is boundary, and for this much work on each node and edge.
pub const FLOW_BOUNDARY: f64 = 0.3;
pub const FLOW_WORK_LIMIT: u64 = 100;
pub const FLOW_ROUNDS: usize = 3;
/// A corridor takes at most this part of a site's load, from at most this many edges deep.
pub const CORRIDOR_PART: f64 = 0.4;
pub const CORRIDOR_DEPTH: i32 = 3;

// Repair.

/// A pass moves each node that breaks a rule, and the next those that this has put in the way.
pub const RULE_PASSES: usize = 3;
/// How often stuck sites eject a node, and how many sites each tries. A round takes a pass over the nodes.
pub const EJECTION_ROUNDS: usize = 4;
pub const EJECTION_SITES: usize = 16;

// The population.

/// Its members are this many times the square root of the cycles, so that most cycles are left for children.
pub const MEMBERS: f64 = 0.8;
pub const MOST_MEMBERS: f64 = 32.0;
/// The part of the members that survives is this many times the part of the budget that is left.
pub const SURVIVAL: f64 = 1.5;
/// The cycle from today's placement takes at most this part of the budget.
pub const START_SHARE: f64 = 0.5;
/// With few cycles, the first member comes from a population on a coarse level, which gets this part of the budget.
pub const FEWEST_COARSE_CYCLES: f64 = 1.5;
pub const MOST_COARSE_CYCLES: f64 = 40.0;
pub const COARSE_SHARE: f64 = 0.2;
/// That level has this many times the nodes of the coarsest, and must be this many times smaller than the finest.
pub const COARSE_POPULATION_NODES: usize = 2;
pub const COARSE_POPULATION_SHRINKAGE: usize = 3;
/// How often a child comes by regrouping, given enough sites for more than one group.
pub const REGROUPING_CHANCE: f64 = 0.4;
pub const REGROUPED_SITES: usize = 6;
/// A group has from this many sites on, in this many sizes. Two sites are what flows already try.
pub const SMALLEST_GROUP: usize = 3;
pub const GROUP_SIZES: usize = 4;
/// The groups run in about this many rounds.
pub const REGROUPING_ROUNDS: usize = 6;
/// A group's new placement is recombined with its old one if it costs at most this many times as much.
pub const PROMISING_COST: f64 = 1.1;

// The limit on moves.

/// The search without the limit, which shows whether it binds, gets this part of the budget.
pub const FREE_SHARE: f64 = 0.25;
/// That search's placement is trimmed to the limit if at least this part of its moves can stay, with this part of
/// what is left. The rest goes on from today's placement.
pub const TRIMMED_PART: f64 = 0.4;
pub const TRIMMING_SHARE: f64 = 0.5;
/// The move penalty rises while this part of the limit is used, and falls otherwise, by a factor that shrinks.
pub const USED_PART: f64 = 0.99;
pub const FIRST_PENALTY_STEP: f64 = 2.0;
pub const LEAST_PENALTY_STEP: f64 = 1.1;
/// Over the limit, it rises by the part that the moves are of the limit too, up to this.
pub const MOST_HASTE: f64 = 4.0;

// Shakes. These were tried on replicated clusters and graphs of 4 to 54 million pairs of a fragment and a site.

/// For each edge, connection or term that a shake reads.
pub const SHAKING_WORK: u64 = 8;
/// The first placement gets this many cycles, but a part of the budget within this range. Shakes seldom change which
/// zones the primaries have gathered in.
pub const FIRST_CYCLES: f64 = 10.0;
pub const FIRST_CYCLES_SHARE: (f64, f64) = (0.15, 0.25);
/// It takes replicas to be this many times smaller. At full size, a social graph ends a tenth dearer.
pub const REPLICA_SHRINKAGE: i64 = 8;
/// Plain descent comes first, for this many sweeps and within this part of the budget.
pub const OPENING_SWEEPS: usize = 4;
pub const OPENING_SHARE: f64 = 0.2;
/// The part of the shakes that go uphill, at first and at last. Under a limit on moves, heat wastes moves.
pub const SHAKE_RATES: (f64, f64) = (0.08, 0.015);
pub const LIMITED_SHAKE_RATES: (f64, f64) = (0.03, 0.004);
/// A delta below this part of the temperature is a rounding error, and not uphill.
pub const LEAST_UPHILL: f64 = 1e-6;
/// In mean costs of a node: the first temperature, the first weight of overload, and the least first move penalty.
/// Steering corrects each.
pub const FIRST_SHAKE_TEMPERATURE: f64 = 0.02;
pub const FIRST_WEIGHT: f64 = 0.1;
pub const LEAST_FIRST_MOVE_PENALTY: f64 = 0.01;
/// The penalty's curvature is at least this over the nodes to a site, as a small site has room for little overload.
pub const SITE_CURVATURE: f64 = 8.0;
/// The weights adapt this often in a sweep, but after at least one shake for this many of them.
pub const SHAKE_PERIODS: usize = 32;
pub const WEIGHTS_PER_SHAKE: usize = 16;
/// After this part of the anneal they only rise, which leaves little overload for the closing.
pub const WEIGHTS_FALL_UNTIL: f64 = 0.85;

// One shake.

/// A group's size is log-uniform below 2 to this power: mostly small, which is cheap.
pub const GROUP_BITS: usize = 4;
/// How often it grows from the far end of the seed's heaviest edge, and how often within one site.
pub const HEAVY_SEED_CHANCE: f64 = 0.33;
pub const LOCAL_GROUP_CHANCE: f64 = 0.5;
/// How often it goes to any site, and to the favourite of a term. Otherwise it joins a node near it.
pub const ANY_SITE_CHANCE: f64 = 0.15;
pub const FAVOURITE_CHANCE: f64 = 0.45;
/// The descent visits at most this many nodes, each with at least one part in this many of its traffic with a moved one.
pub const MOST_VISITS: usize = 128;
pub const NEIGHBOUR_DIVISOR: u32 = 16;
/// A node tries at most this many sites that it talks to, each with at least one part in this many of the heaviest's
/// traffic.
pub const CONNECTIONS_TRIED: usize = 16;
pub const CONNECTION_DIVISOR: u32 = 4;
/// A site has this many outlets, which are listed anew after this many uses, since that may scan all sites.
pub const FEWEST_OUTLETS: usize = 3;
pub const MOST_OUTLETS: usize = 6;
pub const OUTLET_USES: u32 = 16;
/// How often a seed on an overfull site tries a swap, and with how many partners.
pub const SWAP_CHANCE: f64 = 0.1;
pub const SWAP_PARTNERS: usize = 32;

// The move penalty during shakes. Its error is (moves - limit) / (limit + `LIMIT_SMOOTHING`).

/// This keeps one move from being a large error where the limit is tiny.
pub const LIMIT_SMOOTHING: f64 = 16.0;
/// The integral part changes by this many times the error in a period, and at most by this part.
pub const INTEGRAL_GAIN: f64 = 0.3;
pub const INTEGRAL_STEP: f64 = 0.05;
/// The proportional part damps the swings, by a factor within this range.
pub const PROPORTIONAL_GAIN: f64 = 4.0;
pub const PROPORTIONAL: (f64, f64) = (0.5, 3.0);

// The closing, which brings shakes back within the limits and then keeps them there.

/// It gets this many times the work that the first packing took, but a part of the budget within this range.
pub const CLOSING_PACKINGS: f64 = 2.0;
pub const CLOSING_SHARE: (f64, f64) = (0.05, 0.5);
/// After each sweep, the weights of overfull sites and the move penalty rise by these factors.
pub const CLOSING_RISE: f64 = 1.15;
pub const CLOSING_MOVE_RISE: f64 = 1.2;
/// Weights rise by this factor while there is no answer yet, and past the budget. A slower rise ends cheaper, but may
/// not end in time.
pub const HASTY_RISE: f64 = 1.5;
/// It may make this many sweeps past the budget, since there may be no answer without it.
pub const OVERTIME_SWEEPS: usize = 12;
/// Then overload has a weight of this many mean costs of a node, and the temperature starts at this part of the last.
pub const PROHIBITIVE_WEIGHT: f64 = 1e6;
pub const POLISHING_TEMPERATURE: f64 = 0.5;
