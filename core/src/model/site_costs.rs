//! What each fragment costs on each site: in 64-bit cells with the `BARRED` bit or, where the shape promises small
//! costs, in 32-bit cells that are followed by those bits.

use bytemuck::{cast_slice, cast_slice_mut};

use super::rules::allowed;
use super::{Builder, COST_LIMIT, Shape};

const WORD_BITS: usize = u32::BITS as usize;

impl Shape {
    /// The 64-bit words that hold the site costs.
    pub(super) const fn site_cost_words(self) -> usize {
        let cells = self.fragments * self.sites;
        if self.small_site_costs { (cells + cells.div_ceil(WORD_BITS)).div_ceil(2) } else { cells }
    }

    /// Each site cost stays below this.
    pub(super) const fn site_cost_limit(self) -> i64 {
        if self.small_site_costs { 1 << WORD_BITS } else { COST_LIMIT }
    }

    /// The 32-bit word and the bit that bar a small cell.
    #[inline]
    fn bar_of(self, cell: usize) -> (usize, u32) {
        (self.fragments * self.sites + cell / WORD_BITS, 1 << (cell % WORD_BITS))
    }
}

impl Builder<'_> {
    /// The cell `fragment × sites + site`, with the `BARRED` bit.
    #[inline]
    pub(crate) fn site_cost(&self, cell: usize) -> i64 {
        if !self.shape.small_site_costs {
            return self.site_costs[cell];
        }
        let (words, (word, bit)) = (cast_slice::<i64, u32>(self.site_costs), self.shape.bar_of(cell));
        allowed::bar_if(words[word] & bit != 0, words[cell].into())
    }

    /// No bar is ever lifted, so `cost` has the `BARRED` bit if the cell has.
    pub(super) fn store_site_cost(&mut self, cell: usize, cost: i64) {
        if self.shape.small_site_costs {
            let (words, (word, bit)) = (cast_slice_mut::<i64, u32>(self.site_costs), self.shape.bar_of(cell));
            words[cell] = cost as u32;
            words[word] |= if allowed::is_barred(cost) { bit } else { 0 };
        } else {
            self.site_costs[cell] = cost;
        }
    }

    /// A fragment's cells, if they are stored as [`site_cost`](Self::site_cost) gives them.
    #[inline]
    pub(crate) fn plain_site_costs(&self, j: usize) -> Option<&[i64]> {
        let n = self.shape.sites;
        (!self.shape.small_site_costs).then(|| &self.site_costs[j * n..][..n])
    }
}
