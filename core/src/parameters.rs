//! Every tuned number of the search, with what it does.
//!
//! Changing one changes fixed-seed trajectories, so compare results before and after over at least ten seeds.
//! Limits that only keep arithmetic exact are not here, but beside the arithmetic.
//!
//! Two yardsticks make the numbers independent of a problem's units. The *mean delta* is the mean absolute delta
//! of a move, and the *problem size* is the work of computing the whole gain matrix.

/// The fixed-point units. The core has no floating point, so that every CPU takes the same path.
pub(crate) mod fixed {
    /// A relative change of a penalty weight, in units of `1 / RATE_ONE`.
    pub type Rate = i64;
    pub const RATE_BITS: u32 = 12;
    pub const RATE_ONE: Rate = 1 << RATE_BITS;

    /// How far an anneal has come, from 0 to `STAGE_END`.
    pub type Stage = i64;
    pub const STAGE_END: Stage = 1024;

    /// A probability of `2^(-x / 10)`, in tenths of an octave.
    pub type Rarity = u32;
    pub const RARITY_OCTAVE: Rarity = 10;

    /// A ratio, in units of `1 / HUNDRED`.
    pub type Percent = u64;
    pub const HUNDRED: Percent = 100;
}

/// What operations add to the work counter, in units of about one vector operation. Steps and schedules are
/// measured in work, so these are in rough proportion to the time taken.
pub(crate) mod work {
    /// A step is this much work for each fragment, within `STEP`, so that it takes microseconds at any size.
    pub const STEP_PER_FRAGMENT: u64 = 64;
    pub const STEP: (u64, u64) = (256, 4096);
    /// For each flow, edge, fragment or node, in a pass that builds, coarsens or places the graph.
    pub const GRAPH_ITEM: u64 = 8;
    /// Computing a node's gains takes a row operation for each edge, this many for each fragment's site costs,
    /// and this many again to set up.
    pub const LINEAR_ROWS: usize = 4;
    /// Applying a change, apart from its row operations.
    pub const APPLY: u64 = 24;
    /// Setting up a full scan of one node, and a sampled scan or a search for an ejection.
    pub const SCAN: u64 = 8;
    pub const SAMPLE: u64 = 12;
    /// Evaluating one move or swap by cost and first resource.
    pub const CANDIDATE: u64 = 6;
    /// Evaluating the remaining rules for a candidate, and rejecting a site for a rule about pairs.
    pub const RULES: u64 = 24;
    pub const REJECTED_SITE: u64 = 12;
    /// Stepping past one node, site, edge or weight in a scalar loop.
    pub const VISIT: u64 = 2;
    /// Setting up the search for an ejected node's new site, and the growth of a group.
    pub const RELOCATION: u64 = 16;
    pub const GROUP: u64 = 24;
    /// Selection and crossover in `devns-paper`, apart from copying the placement.
    pub const PAPER_TRIAL: u64 = 64;
    /// Copying a new best placement is throttled past this many fragments, to once in `COPY_INTERVAL` work for
    /// each fragment. A descent would otherwise take quadratic time.
    pub const FREE_COPY_FRAGMENTS: u64 = 256;
    pub const COPY_INTERVAL: u64 = 8;
}

/// The default number of steps for `m` fragments on `n` sites: enough to converge on small problems, and at most
/// a few seconds on large ones.
pub(crate) mod default_steps {
    /// Tabu search takes this many steps for each fragment-site pair, and at least this many in all.
    pub const TABU_PER_PAIR: u64 = 100;
    pub const TABU_LEAST: u64 = 100;
    /// The most deltas that a run may scan: in the vectorised swap table, and one by one.
    pub const TABLE_DELTAS: u64 = 10_000_000_000;
    pub const SCANNED_DELTAS: u64 = 100_000_000;
    /// Other methods take `PER_PAIR × m × n × min(m, TINY)` steps, within `RANGE`.
    pub const PER_PAIR: u64 = 10;
    pub const TINY: u64 = 10;
    pub const RANGE: (u64, u64) = (2000, 300_000);
    /// The upper end rises to this many steps for each fragment, so that the largest problems are still covered.
    pub const PER_FRAGMENT: u64 = 6;
}

/// How much of the neighbourhood is evaluated.
pub(crate) mod neighbourhood {
    /// Up to this many nodes a graph is *small*: its traffic is also kept as a matrix, and scans try every swap.
    pub const SMALL_GRAPH: usize = 256;
    /// The swap partners that a scan of a large graph tries on each site, so that its work stays bounded.
    pub const SCAN_PARTNERS: usize = 16;
    /// The most sites, and partners on each, that one annealing proposal tries: in a small and in a large graph.
    pub const SMALL_SAMPLE: (usize, usize) = (24, 6);
    pub const LARGE_SAMPLE: (usize, usize) = (8, 4);
    /// A site where a node would violate a rule about pairs is tried once in this many times. It is useful only
    /// for a swap with the conflicting node itself, which is rare and slow to find.
    pub const CONFLICT_ODDS: usize = 8;
    /// The conflicting nodes that are cached for a pass over the sites: enough for five replicas.
    pub const CACHED_CONFLICTS: usize = 4;
}

/// The penalty function and the adaptation of its weights. Weights are relative to a *level*, which is about one
/// mean delta.
pub(crate) mod penalty {
    use super::fixed::{Percent, RATE_ONE, Rate, Stage};

    /// Overload past one mean node size counts this many times extra. Otherwise all fragments would collapse
    /// onto one site, where their traffic costs nothing.
    pub const STEEP_OVERLOAD: i64 = 8;
    /// The mean delta is estimated from `2^SAMPLE_BITS` cells of the gain matrix. Prime strides through nodes
    /// and sites cover it evenly without a random draw; the site also slips by one every `SAMPLE_SLIP` cells.
    pub const SAMPLE_BITS: u32 = 8;
    pub const SAMPLE_STRIDES: (usize, usize) = (7919, 104_729);
    pub const SAMPLE_SLIP: usize = 16;
    /// The estimate stays in this range, so that fractions of it are not 0 and multiples do not overflow.
    pub const MEAN_DELTA: (i64, i64) = (1 << 12, 1 << 52);
    /// Weights stay above `level >> FLOOR_SHIFT`, from where they can soon grow back.
    pub const FLOOR_SHIFT: u32 = 14;

    /// Repair raises the weight of each violated constraint by this much after each sweep.
    pub const REPAIR_RISE: Rate = RATE_ONE / 4;
    /// The sweeps after which repair by ejections gives up (weights have grown about 200-fold), and after which
    /// repair by moves and swaps does (they outweigh any cost).
    pub const EJECTION_SWEEPS: u32 = 24;
    pub const REPAIR_SWEEPS: u32 = 160;

    /// Tabu search, for each step. One violation makes a placement useless, so weights rise faster than they
    /// fall, and they fall only while it is feasible.
    pub const TABU_RISE: Rate = 512;
    pub const TABU_FALL: Rate = 192;

    /// An anneal starts with its level one part in this many below the mean delta, so that overload is possible.
    pub const ANNEAL_DISCOUNT: i64 = 8;
    /// It adapts after this many proposals for each site, or one for each node if that is fewer, and at least
    /// `ANNEAL_LEAST_PERIOD`: about as often as a site's load changes.
    pub const ANNEAL_PERIOD_PER_SITE: usize = 2;
    pub const ANNEAL_LEAST_PERIOD: usize = 8;
    /// The share of sites that should be overfull at its start and its end. Some overload lets fragments pass
    /// each other on full sites, and little is left for the final repair.
    pub const OVERFULL_TARGET: (Percent, Percent) = (6, 2);
    /// All capacity weights rise while more sites than that are overfull, and fall otherwise.
    pub const COMMON_RISE: Rate = 30;
    pub const COMMON_FALL: Rate = 80;
    /// They rise only up to this many levels for one mean node size. More would freeze a tight problem.
    pub const COMMON_CEILING: i64 = 3;
    /// An overfull site's own weight rises this fast, so that it does not stay overfull.
    pub const OVERFULL_RISE: Rate = 400;
    /// Each weight closes this much of its gap to the mean, so that old overloads are forgotten.
    pub const MEAN_REVERSION: Rate = 32;
    /// The weights of the other rules. The fall fades linearly, and would reach 0 at `RULE_FALL_END`, just past
    /// the end, so that an anneal ends nearly feasible.
    pub const RULE_RISE: Rate = 22;
    pub const RULE_FALL: Rate = 70;
    pub const RULE_FALL_END: Stage = 1100;

    /// During shakes weights rise by this much over as many shakes as there are nodes, and by at most
    /// `SHAKE_LARGEST_RISE` at once. They change more slowly in a large graph, where a site is seldom shaken.
    pub const SHAKE_RISE: Rate = 25_000;
    pub const SHAKE_LARGEST_RISE: Rate = RATE_ONE / 4;
    /// `fall = rise × (SHAKE_FALL_END - stage) / SHAKE_FALL_SPAN`, so that near the end they only rise.
    pub const SHAKE_FALL_END: Stage = 930;
    pub const SHAKE_FALL_SPAN: Stage = 2200;
    /// Capacity weights stay above `level >> SHAKE_FLOOR_SHIFT` for one mean node size, as they recover slowly.
    pub const SHAKE_FLOOR_SHIFT: u32 = 10;
    /// A weight of this many levels is seldom worth paying. It is the first move penalty, so that the moves that
    /// gain most are made first, and the weight of every rule once shakes have to stay feasible.
    pub const PROHIBITIVE: i64 = 8;
    /// After an anneal, the move penalty starts at the budget's weight over this: it is now paid by every move.
    pub const ANNEALED_MOVE_DIVISOR: i64 = 2;
    /// A PI controller sets the move penalty from `error = (moved - budget) / (budget + BUDGET_SMOOTHING)`. The
    /// smoothing keeps one move from being a large error when the budget is tiny.
    pub const BUDGET_SMOOTHING: i64 = 8;
    /// The integral term grows by `error × INTEGRAL_GAIN >> INTEGRAL_SHIFT` of itself over as many shakes as
    /// there are nodes, and by at most `INTEGRAL_STEP >> INTEGRAL_SHIFT` at once.
    pub const INTEGRAL_GAIN: i64 = 400;
    pub const INTEGRAL_SHIFT: u32 = 6;
    pub const INTEGRAL_STEP: Rate = 4 * RATE_ONE;
    /// The proportional term, which damps the swings, at most halves or doubles the penalty.
    pub const PROPORTIONAL: (Rate, Rate) = (-RATE_ONE / 2, RATE_ONE - 1);
}

/// The temperature, which is steered so that uphill changes are accepted at a scheduled rate.
pub(crate) mod temperature {
    /// The first guess is the mean delta shifted right by this: for single changes, and for shakes.
    pub const ANNEAL_GUESS_SHIFT: u32 = 5;
    pub const SHAKE_GUESS_SHIFT: u32 = 4;
    /// It is corrected after one uphill change, then two, and so on up to this many: fast at first, steady later.
    pub const WINDOW: u8 = 16;
    /// The relative error of the rate is divided by `windows / WINDOWS_PER_DAMPING`, within this range, so that
    /// corrections are bold while the temperature is only a guess.
    pub const DAMPING: (u8, u8) = (2, 8);
    pub const WINDOWS_PER_DAMPING: u8 = 3;
    /// Below this range a correction would round to 0, and above it a threshold could overflow.
    pub const RANGE: (i64, i64) = (1 << 8, 1 << 52);
}

/// How the tuned method spends its steps on a problem with several fragments to a site.
pub(crate) mod anneal {
    use super::fixed::{Percent, Rarity};

    /// The parameters for one kind of problem, found by a parameter search.
    pub struct Regime {
        /// A coarser level is kept if it has at least `1 / shrink` fewer nodes. `None` for a single level.
        pub shrink: Option<usize>,
        /// The number of children, relative to `sqrt(work / problem size)`.
        pub children: Percent,
        /// The population's size, relative to `sqrt(children)`.
        pub members: Percent,
        /// How rare an accepted uphill change is: at the start for a fresh child, at the start for any other
        /// anneal, and at the end.
        pub hot: Rarity,
        pub warm: Rarity,
        pub cold: Rarity,
        /// The share of a child's effort that goes on shakes. They borrow the levels' memory.
        pub shakes: Percent,
    }

    /// Few fragments to a site, or dense traffic.
    pub const FLAT: Regime =
        Regime { shrink: None, children: 15, members: 120, hot: 17, warm: 32, cold: 60, shakes: 0 };
    /// Many fragments to a site, with sparse traffic.
    pub const LAYERED: Regime =
        Regime { shrink: Some(8), children: 52, members: 55, hot: 23, warm: 42, cold: 87, shakes: 0 };
    /// The same, with an enforced move budget or with most fragments in apart groups. Little can be contracted then, so
    /// shakes do the work of the coarse levels.
    pub const TIED: Regime =
        Regime { shrink: Some(64), children: 5, members: 45, hot: 25, warm: 47, cold: 86, shakes: 62 };

    /// A flat anneal with less work than this many problem sizes starts at this rarity. It could not undo the disorder
    /// of a hotter start. On a controller, that is about any anneal of a large problem.
    pub const BRIEF_ANNEAL: u64 = 128;
    pub const BRIEF_HOT: Rarity = 25;
    /// Traffic is sparse if the mean degree is at most the number of nodes over this.
    pub const SPARSE_DIVISOR: usize = 4;
    /// A tied child with less work than this many problem sizes is only shaken. An anneal so short would end
    /// with too many violations.
    pub const SHORT_CHILD: u64 = 256;
    /// One part in this many of a child's effort is kept for its final descent.
    pub const DESCENT_DIVISOR: u64 = 32;
    /// Where there are levels, the first descent is only a fall-back. Once feasible, it stops after this part of
    /// the steps, but gets at least `FIRST_DESCENT_STEPS`.
    pub const FIRST_DESCENT_DIVISOR: u64 = 32;
    pub const FIRST_DESCENT_STEPS: u64 = 100;
    /// A level gets this many shares of the effort that is left, and each finer level one, since the coarse
    /// levels decide the layout.
    pub const LEVEL_SHARES: u64 = 2;
}

/// When the tuned method begins to enforce a move budget. Too early costs where it does not bind, and too late
/// where it does.
pub(crate) mod lazy_budget {
    use super::fixed::{Percent, STAGE_END, Stage};

    /// An anneal's moves are counted from this stage on. Before it, many are only thermal noise.
    pub const COLD: Stage = STAGE_END * 7 / 8;
    /// The same for a flat problem's only anneal, which needs time to bring a random start within the budget.
    pub const ONLY_ANNEAL_COLD: Stage = STAGE_END / 2;
    /// The excess over the budget that is tolerated at first, and the part of the run over which that fades to 0.
    pub const TOLERANCE: Percent = 50;
    pub const TOLERANCE_END: Percent = 30;
    /// A tied child this far over the budget starts again. Choosing the best moves afresh beats undoing so many.
    pub const RESTART_EXCESS: Percent = 30;
}

/// Contracting the graph.
pub(crate) mod coarsen {
    /// The most levels above the finest. Each takes four bytes for each fragment.
    pub const LEVELS: usize = 4;
    /// With fewer fragments than this, for each site or in all, there is nothing worth contracting.
    pub const LEAST_PER_SITE: usize = 4;
    pub const LEAST_FRAGMENTS: usize = 32;
    /// Coarsening stops at this many nodes for each site, so that they can still be packed.
    pub const COARSEST_PER_SITE: usize = 2;
    /// An edge with less than one part in this many of a node's traffic is too light to contract.
    pub const LIGHT_EDGE_DIVISOR: i64 = 6;
    /// Ratings have this many fractional bits, and are raised at random by up to `NOISE` such units (an eighth),
    /// so that children get different hierarchies.
    pub const RATING_BITS: u32 = 8;
    pub const NOISE: usize = 32;
    /// A rating is divided by the cluster's number of nodes plus this: a mild preference for small clusters.
    pub const SIZE_OFFSET: u32 = 2;
}

/// Shakes, and the compound moves that they are made of.
pub(crate) mod shake {
    use super::fixed::{Rarity, STAGE_END, Stage};

    /// How rare an accepted uphill shake is, at the start and the end. A shake includes a descent, so it needs
    /// far fewer than single moves do.
    pub const RARITY: (Rarity, Rarity) = (66, 120);
    /// A group's size is log-uniform below `2^GROUP_BITS`: mostly small, which is cheap.
    pub const GROUP_BITS: usize = 4;
    /// One shake in this many starts at the far end of a node's heaviest edge, which favours heavy nodes.
    pub const HEAVY_SEED_ODDS: usize = 3;
    /// One group in this many takes nodes from one site only.
    pub const LOCAL_GROUP_ODDS: usize = 3;
    /// A compound move's descent ends after this many visits, so that its work stays bounded.
    pub const VISITS: usize = 512;
    /// A move queues only neighbours that have at least one part in this many of their traffic with the node.
    pub const NEIGHBOUR_DIVISOR: i64 = 64;
    /// Shakes open with sweeps of plain descent, which find the weights sooner: this many, or until this stage.
    pub const OPENING_SWEEPS: u32 = 6;
    pub const OPENING_END: Stage = 192;
    /// The weights adapt after this many shakes, as adapting visits every site.
    pub const PERIOD: u8 = 16;
    /// The closing, which repairs and then stays feasible, gets the work of this many problem sizes, but a part
    /// of the time within `CLOSING`.
    pub const CLOSING_SIZES: u64 = 16;
    pub const CLOSING: (Stage, Stage) = (STAGE_END / 16, STAGE_END / 2);
}

/// The population of the tuned method.
pub(crate) mod population {
    use super::fixed::Percent;

    /// Crossover needs two members, and storage is reserved for the most.
    pub const LEAST: usize = 2;
    pub const MOST: usize = 32;
    /// A child takes all that is left if that is less than this many halves of its effort, so that none is cut
    /// short.
    pub const LAST_CHILD_HALVES: u64 = 3;
    /// A child competes with a member that differs from it in at most this share of the fragments. The radius
    /// shrinks linearly to 0, so that the population is diverse early and converges late.
    pub const RADIUS: Percent = 50;
}

/// Robust tabu search (Taillard, 1991).
pub(crate) mod tabu {
    use super::fixed::Percent;

    /// A move is forced once its node has not been on its site for this many steps for each node-site pair.
    pub const ASPIRATION_AGE: i64 = 5;
    /// The longest tenure is `TENURE_PER_NODE × min(nodes, TENURE_NODES) + TENURE_BASE`. It stops growing
    /// because a run on a large graph has few steps for each node.
    pub const TENURE_PER_NODE: usize = 4;
    pub const TENURE_NODES: usize = 200;
    pub const TENURE_BASE: usize = 8;
    /// The longest tenure over swaps, relative to `n`, where the search runs alone.
    pub const SWAP_TENURE: Percent = 200;
    /// A scan of the swap table first looks below a ceiling: the largest recent delta, plus one part in
    /// `CEILING_MARGIN_DIVISOR`. That delta loses `1 >> CEILING_DECAY_SHIFT` of itself at each step. A scan that
    /// finds nothing is repeated without the ceiling, so these change only the speed.
    pub const CEILING_MARGIN_DIVISOR: i64 = 2;
    pub const CEILING_DECAY_SHIFT: u32 = 5;
}

/// How the tuned method spends its steps on a problem with one fragment on each site.
pub(crate) mod iterated_tabu {
    /// The parameters for one kind of problem, found by a parameter search. The ratios are in per cent.
    #[derive(Clone, Copy)]
    pub struct Regime {
        /// A child's steps, relative to `sqrt(n × steps)`.
        pub child_steps: u8,
        /// The population's size, relative to `sqrt(children)`.
        pub members: u8,
        /// Takes the place of [`RADIUS`](super::population::RADIUS). A wide one keeps a small population diverse.
        pub radius: u8,
        /// The shortest tenure in steps, and the most that is added at random, relative to `n`. Tenures are shorter
        /// than in tabu search alone, as crossover diversifies too.
        pub tenure: (u8, u8),
        /// The steps without improvement after which two clusters are swapped. `None` for never.
        pub patience: Option<u8>,
        /// The largest cluster, relative to `n`.
        pub largest_cluster: u8,
    }

    /// Neither matrix has similar rows. Good placements have little in common, so long searches beat many children.
    pub const UNIFORM: Regime = Regime {
        child_steps: 25,
        members: 65,
        radius: 50,
        tenure: (4, 40),
        patience: None,
        largest_cluster: 0,
    };
    /// One has, as distances in a plane do, or is sparse. Crossover finds the layout, from many short searches.
    pub const SPATIAL: Regime = Regime {
        child_steps: 3,
        members: 90,
        radius: 100,
        tenure: (4, 45),
        patience: Some(5),
        largest_cluster: 10,
    };

    /// The second of two clusters lies within this many times their size: near ones are likeliest to be worth a swap.
    pub const REACH: usize = 5;
    /// This is added to the random part of a tenure, and keeps a tiny problem's child from cycling.
    pub const TENURE_BASE: usize = 7;
    /// A grown child gets this part of all the steps for its attempts, of which about one in a hundred fits. With
    /// the most members, that is an eighth in all.
    pub const GROWTH_DIVISOR: u64 = 128;
    /// A step's time pays for loading this many lines of the table.
    pub const LINES_PER_STEP: usize = 3;
    /// That is the quicker way to a placement that differs in more than one fragment in this many.
    pub const RELOAD_DIVISOR: usize = 2;
    /// A step of growth lays one vertex, and one more for each this many sites: a vertex takes linear time, and a
    /// swap quadratic.
    pub const SITES_PER_VERTEX: usize = 64;
}

/// The same where both matrices have tight clusters.
pub(crate) mod cluster_anneal {
    use super::fixed::{Percent, Rarity};

    /// As in a [`Regime`](super::iterated_tabu::Regime). A fresh child often ends with its largest clusters torn, at
    /// several times the cost, so there are many members.
    pub const CHILD_STEPS: Percent = 100;
    pub const MEMBERS: Percent = 150;
    pub const RADIUS: Percent = 100;
    /// How rare an accepted uphill trial is: at the start for a fresh child, at the start for any other, and at the end.
    pub const HOT: Rarity = 40;
    pub const WARM: Rarity = 50;
    pub const COLD: Rarity = 85;
    /// A cluster has at most this many rows. The limit doubles once in `DOUBLING_ODDS` times, and so on. A trial takes
    /// time in the square of its size, so each scale gets a little less time than the one below.
    pub const SMALL_CLUSTER: usize = 6;
    pub const DOUBLING_ODDS: usize = 6;
    /// The second cluster lies within this many times its size.
    pub const REACH: usize = 12;
    /// For each pair that a trial swaps, this many other fragments join its descent.
    pub const DEAREST_PER_PAIR: usize = 3;
    /// Work is counted in deltas evaluated. A step takes about as long as one of tabu search.
    pub const STEP_WORK_PER_FRAGMENT: usize = 2;
    pub const SWAP_WORK: usize = 12;
    /// Choosing the clusters and the other fragments takes as long as this many swaps.
    pub const PROPOSAL_SWAPS: usize = 3;
}

/// Swapping two clusters of similar rows.
pub(crate) mod cluster_swap {
    use super::fixed::Percent;

    /// A matrix has similar rows, or tight clusters, if a row's nearest is within this much of its median distance
    /// to the others. Random matrices come to about 75%, grids to 25% and nested clusters to 5%.
    pub const SIMILAR: Percent = 40;
    pub const TIGHT: Percent = 15;
    /// The rows that are sampled to tell whether a matrix has similar rows.
    pub const SAMPLES: usize = 4;
}

/// Greedy construction along a sparse matrix.
pub(crate) mod growth {
    /// A matrix is sparse if its mean degree is at most this, and at most `n / SPARSE_DIVISOR`. That takes in grids
    /// of two and three dimensions. In denser graphs the first choices force too little.
    pub const MEAN_DEGREE: usize = 8;
    pub const SPARSE_DIVISOR: usize = 4;
    /// The first vertex has the least degree of this many drawn: often a grid's corner, but not always the same.
    pub const START_DRAWS: usize = 16;
}

/// The search for a problem with copies.
pub(crate) mod copies {
    use super::fixed::{Percent, RATE_ONE, Rarity, Rate};

    /// The number of anneals, relative to the square root of the sweeps over all pairs of a node and a site.
    pub const ANNEALS: Percent = 6;
    /// How rare an accepted uphill change is, at the start of an anneal and at its end.
    pub const RARITY: (Rarity, Rarity) = (25, 80);
    /// One part in this many of an anneal is its descent, and of the whole budget the last descent.
    pub const DESCENT_DIVISOR: u64 = 6;
    pub const CLOSING_DIVISOR: u64 = 32;

    /// Prices and weights start at the mean cost of a node over this.
    pub const FIRST_PRICE_DIVISOR: i64 = 3;
    /// They adapt this often in a sweep over the nodes, but no sooner than after one proposal for each site.
    pub const ADAPTATIONS_PER_SWEEP: usize = 8;
    /// They change by at most this much at once, which halves `STEP_OCTAVES` times in an anneal, so that they settle.
    pub const FIRST_STEP: Rate = 330;
    pub const STEP_OCTAVES: u32 = 5;
    /// A price takes its full step where the load is this many mean node sizes from the capacity.
    pub const FULL_STEP_SIZES: i64 = 2;
    /// In a descent prices stand still, and the hardness and the weights of violated rules rise by this.
    pub const DESCENT_RISE: Rate = 700;
    /// However short a descent is, the hardness doubles this often in it.
    pub const DESCENT_OCTAVES: i64 = 12;
    /// The margin at the start of an anneal, in mean node sizes. It falls linearly to 0 by the end of the descent.
    pub const MARGIN: Rate = 16 * RATE_ONE;
    /// The hardness rises linearly over this range. More would keep the prices from finding their level.
    pub const HARDNESS: (Rate, Rate) = (RATE_ONE / 11, RATE_ONE / 3);

    /// One proposal in this many is random, and the others follow estimates: where those leave nothing out, and where
    /// they do.
    pub const RANDOM_ODDS: (usize, usize) = (16, 2);
    /// A better estimate is passed over once in this many times, so that one that misleads does not hide the next.
    pub const BLINK_ODDS: usize = 8;
    /// A survey of a fragment's reads takes one row of cells for each reader, and this many more. So many cells are one
    /// unit of work.
    pub const SURVEY_ROWS: usize = 3;
    pub const CELLS_PER_WORK: u64 = 3;

    /// The most copies that one change ejects, so that a large fragment can take the place of a few small ones.
    pub const EJECTIONS: usize = 3;
    /// A copy to eject is looked for among this many random nodes for each site.
    pub const PROBES_PER_SITE: usize = 2;
}

/// `devns-paper`. The paper gives only the number of rounds, so the others are ours.
pub(crate) mod paper {
    /// The population's size: small enough for many generations within the default budget.
    pub const MEMBERS: usize = 20;
    /// The rounds of variable neighbourhood search on each child.
    pub const ROUNDS: usize = 10;
    /// A round reassigns one fragment in this many, and at least two, since descent would undo one move.
    pub const SHAKE_DIVISOR: usize = 10;
    pub const LEAST_SHAKE: usize = 2;
    /// After a round that fails, the shake grows by its first size over this.
    pub const GROWTH_DIVISOR: usize = 2;
}
