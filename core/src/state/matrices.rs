//! A problem with exactly one fragment on each site, as two symmetric matrices.
//!
//! It needs unit costs or traffic to be symmetric. The other is then folded with its transpose, and the cost is
//! `Σ linear[j][site j] + Σ flows[j][k] × distances[site j][site k]` over `j < k`.

use crate::kernel::{ALWAYS_WIDE, Cpu, LANES, Lane, with_isa, with_lane};
use crate::model::rules::capacity;
use crate::model::{Flow, Problem, Shape};
use crate::storage::{Arena, Need};

/// Past this size a step is no longer a small slice of work.
pub(crate) const LARGEST: usize = 1024;

/// What `Matrices::new` needs to know, and proof that the problem suits it.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    /// Traffic is folded; otherwise unit costs are.
    folds_traffic: bool,
}

impl Form {
    pub const fn might_suit(shape: Shape) -> bool {
        shape.fragments == shape.sites
            && shape.sites >= 4
            && shape.sites <= LARGEST
            && shape.resources == 1
            && !shape.has_copies()
    }

    pub fn of(problem: Problem<'_>) -> Option<Self> {
        let (data, flows) = (problem.data, problem.data.flows());
        let has_rules = problem.site_costs_vary() || problem.has_pair_rules() || data.features.together;
        if !Self::might_suit(problem.shape()) || has_rules {
            return None;
        }
        let one_each = capacity::fits_exactly_one(problem);
        // Differences of differences of operands must fit 32 bits.
        let small =
            data.features.largest_unit_cost < 1 << 29 && flows.iter().all(|flow| flow.amount < 1 << 29);
        let is_mirrored = |flow: &Flow| {
            let back = flows.binary_search_by_key(&(flow.to, flow.from), |other| (other.from, other.to));
            back.is_ok_and(|at| flows[at].amount == flow.amount)
        };
        let folds_traffic = data.features.symmetric;
        (one_each && small && (folds_traffic || flows.iter().all(is_mirrored)))
            .then_some(Self { folds_traffic })
    }
}

/// Flows are indexed by fragments, and distances by sites. Both have zeros on the diagonal.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Matrix {
    Flows,
    Distances,
}

impl Matrix {
    pub const BOTH: [Self; 2] = [Self::Flows, Self::Distances];

    pub fn other(self) -> Self {
        if self == Self::Flows { Self::Distances } else { Self::Flows }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Matrices<'a> {
    pub problem: Problem<'a>,
    pub cpu: Cpu,
    /// Whether cells need 64 bits. If not, operands fit 16 bits, and each word holds those of two rows.
    pub wide: bool,
    /// The words in a row.
    pub stride: usize,
    words: [&'a [i32]; 2],
    /// What each fragment sends to itself; `None` if no fragment has a cost of its own on any site.
    loops: Option<&'a [u32]>,
}

impl<'a> Matrices<'a> {
    pub const fn need(shape: Shape) -> Need {
        let cells = shape.sites * shape.sites.next_multiple_of(LANES);
        Need::NOTHING.of::<i32>(cells).of::<i32>(cells).of::<u32>(shape.sites)
    }

    pub fn new(problem: Problem<'a>, form: Form, cpu: Cpu, arena: &mut Arena<'a>) -> Self {
        let (data, n) = (problem.data, problem.sites());
        let stride = n.next_multiple_of(LANES);
        let [flows, distances] = [(); 2].map(|()| arena.filled(n * stride, 0));
        let loops = arena.filled(n, 0);
        for flow in data.flows() {
            let (j, k) = (flow.from as usize, flow.to as usize);
            if j == k {
                loops[j] = flow.amount;
            } else if form.folds_traffic || j < k {
                flows[j * stride + k] += flow.amount as i32;
                flows[k * stride + j] += flow.amount as i32;
            }
        }
        for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            let back = if form.folds_traffic { 0 } else { data.unit_cost(b, a) };
            distances[a * stride + b] = (data.unit_cost(a, b) + back) as i32;
        }
        let dearest_loop = i64::from(loops.iter().copied().fold(0, u32::max))
            * (0..n).map(|s| data.unit_cost(s, s)).fold(0, i64::max);
        let linear = (0..n * n).map(|cell| data.site_cost(cell)).fold(0, i64::max) + dearest_loop;
        // By Cauchy-Schwarz, no fragment's traffic costs more than the product of two rows' norms.
        let ((flow, flow_norm), (distance, distance_norm)) =
            (extremes(flows, stride), extremes(distances, stride));
        let wide = ALWAYS_WIDE
            || flow.max(distance) >= 1 << 15
            || flow_norm.saturating_mul(distance_norm) >= 1 << 58
            || linear >= 1 << 28;
        let words = [flows, distances].map(|words| if wide { &*words } else { pack(words, n, stride) });
        Self { problem, cpu, wide, stride, words, loops: (linear > 0).then_some(loops) }
    }

    /// The number of fragments, and of sites.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.problem.sites()
    }

    #[inline(always)]
    pub fn words(&self, matrix: Matrix) -> &'a [i32] {
        self.words[matrix as usize]
    }

    /// A row, and the zeros that fill its stride. `L` must be the width of the cells.
    #[inline(always)]
    pub fn padded_row<L: Lane>(&self, matrix: Matrix, r: usize) -> impl Iterator<Item = i32> + use<'a, L> {
        let (shift, mask) = field::<L>(r);
        let words = &self.words(matrix)[r / L::PACKED * self.stride..][..self.stride];
        words.iter().map(move |word| word >> shift & mask)
    }

    #[inline(always)]
    pub fn row(&self, matrix: Matrix, r: usize) -> impl Iterator<Item = u32> + use<'a> {
        let (r, (shift, mask)) = with_lane!(self.wide, L => (r / L::PACKED, field::<L>(r)));
        let words = &self.words(matrix)[r * self.stride..][..self.size()];
        words.iter().map(move |word| (word >> shift & mask) as u32)
    }

    /// What a fragment costs on a site, whatever the others do. `None` if that is always 0.
    #[inline(always)]
    pub fn linear_costs(&self) -> Option<impl Fn(usize, u16) -> i64 + use<'a>> {
        let problem = self.problem;
        self.loops.map(|loops| {
            move |j: usize, site: u16| {
                let site = usize::from(site);
                problem.site_cost(j, site) + i64::from(loops[j]) * problem.data.unit_cost(site, site)
            }
        })
    }

    /// The Manhattan distance of every row from the `pivot` row.
    pub fn dissimilarities(&self, matrix: Matrix, pivot: usize, line: &mut [i64]) {
        with_isa!(self.cpu, _isa => {
            line.fill(0);
            // The matrix is symmetric, so its rows serve as columns.
            for (column, own) in self.row(matrix, pivot).enumerate() {
                for (sum, entry) in line.iter_mut().zip(self.row(matrix, column)) {
                    *sum += i64::from(entry.abs_diff(own));
                }
            }
        })
    }
}

/// The shift and the mask that take row `r` out of a word.
#[inline(always)]
fn field<L: Lane>(r: usize) -> (usize, i32) {
    if L::PACKED == 1 { (0, -1) } else { (r % 2 * 16, 0xffff) }
}

/// Packs each two rows of a matrix into one.
fn pack(words: &mut [i32], n: usize, stride: usize) -> &[i32] {
    for r in (0..n).step_by(2) {
        for k in 0..stride {
            let odd = if r + 1 < n { words[(r + 1) * stride + k] } else { 0 };
            words[r / 2 * stride + k] = words[r * stride + k] | odd << 16;
        }
    }
    &words[..n.div_ceil(2) * stride]
}

/// The largest operand, and the largest sum of a row's squares.
fn extremes(words: &[i32], stride: usize) -> (i32, u64) {
    let squares = |row: &[i32]| row.iter().fold(0u64, |sum, &x| sum.saturating_add((x as u64).pow(2)));
    (words.iter().copied().fold(0, i32::max), words.chunks_exact(stride).map(squares).fold(0, u64::max))
}
