//! AVX-512, AVX2 and NEON, through `fearless_simd`.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x32, i32x16, i64x8};

use super::{Isa, LANES};

pub(super) fn level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
}

#[derive(Clone, Copy)]
pub(crate) struct Vector<S>(pub S);

/// The half of `Isa` that does not depend on the lane.
macro_rules! terms {
    () => {
        const LEN: usize = LANES;
        type Terms = i32x16<S>;

        #[inline(always)]
        fn terms(self, terms: &[i32]) -> Self::Terms {
            i32x16::from_slice(self.0, terms)
        }
        #[inline(always)]
        fn term(self, term: i32) -> Self::Terms {
            i32x16::splat(self.0, term)
        }
        #[inline(always)]
        fn difference(self, a: Self::Terms, b: Self::Terms) -> Self::Terms {
            a - b
        }
        #[inline(always)]
        fn larger(self, a: Self::Terms, b: Self::Terms) -> Self::Terms {
            self.0.max_i32x16(a, b)
        }
    };
}

impl<S: Simd> Isa<i32> for Vector<S> {
    type Cells = i32x16<S>;
    terms!();

    #[inline(always)]
    fn load(self, cells: &[i32]) -> Self::Cells {
        i32x16::from_slice(self.0, cells)
    }
    #[inline(always)]
    fn store(self, vector: Self::Cells, cells: &mut [i32]) {
        vector.store_slice(cells);
    }
    #[inline(always)]
    fn splat(self, cell: i32) -> Self::Cells {
        i32x16::splat(self.0, cell)
    }
    #[inline(always)]
    fn add(self, a: Self::Cells, b: Self::Cells) -> Self::Cells {
        a + b
    }
    #[inline(always)]
    fn less(self, a: Self::Cells, b: Self::Cells) -> u32 {
        a.simd_lt(b).to_bitmask() as u32
    }
    #[inline(always)]
    fn product(self, a: Self::Terms, b: Self::Terms) -> Self::Cells {
        a * b
    }
    #[inline(always)]
    fn least(self, a: Self::Cells, b: Self::Cells) -> Self::Cells {
        self.0.min_i32x16(a, b)
    }
    #[inline(always)]
    fn total(self, vector: Self::Cells) -> i32 {
        self.0.reduce_sum_i32x16(vector)
    }
    #[inline(always)]
    fn packed_difference(self, a: Self::Terms, b: Self::Terms) -> Self::Terms {
        (a.bitcast::<i16x32<S>>() - b.bitcast::<i16x32<S>>()).bitcast()
    }
    #[inline(always)]
    fn packed_product(self, a: Self::Terms, b: Self::Terms) -> Self::Cells {
        self.0.pairwise_dot_product_i16x32(a.bitcast::<i16x32<S>>(), b.bitcast())
    }
}

impl<S: Simd> Isa<i64> for Vector<S> {
    type Cells = (i64x8<S>, i64x8<S>);
    terms!();

    #[inline(always)]
    fn load(self, cells: &[i64]) -> Self::Cells {
        (i64x8::from_slice(self.0, &cells[..8]), i64x8::from_slice(self.0, &cells[8..]))
    }
    #[inline(always)]
    fn store(self, vector: Self::Cells, cells: &mut [i64]) {
        vector.0.store_slice(&mut cells[..8]);
        vector.1.store_slice(&mut cells[8..]);
    }
    #[inline(always)]
    fn splat(self, cell: i64) -> Self::Cells {
        (i64x8::splat(self.0, cell), i64x8::splat(self.0, cell))
    }
    #[inline(always)]
    fn add(self, a: Self::Cells, b: Self::Cells) -> Self::Cells {
        (a.0 + b.0, a.1 + b.1)
    }
    #[inline(always)]
    fn less(self, a: Self::Cells, b: Self::Cells) -> u32 {
        (a.0.simd_lt(b.0).to_bitmask() | a.1.simd_lt(b.1).to_bitmask() << 8) as u32
    }
    #[inline(always)]
    fn product(self, a: Self::Terms, b: Self::Terms) -> Self::Cells {
        self.0.widening_mul_i32x16(a, b)
    }
    #[inline(always)]
    fn least(self, a: Self::Cells, b: Self::Cells) -> Self::Cells {
        (self.0.min_i64x8(a.0, b.0), self.0.min_i64x8(a.1, b.1))
    }
    #[inline(always)]
    fn total(self, vector: Self::Cells) -> i64 {
        self.0.reduce_sum_i64x8(vector.0 + vector.1)
    }
    #[inline(always)]
    fn packed_difference(self, a: Self::Terms, b: Self::Terms) -> Self::Terms {
        a - b
    }
    #[inline(always)]
    fn packed_product(self, a: Self::Terms, b: Self::Terms) -> Self::Cells {
        self.0.widening_mul_i32x16(a, b)
    }
}
