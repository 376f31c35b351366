//! What the kernel asks of an instruction set, and the scalar answer.

use bytemuck::Pod;
use devns_cortex::Extension;

/// The type of a cost cell. All arithmetic on lanes wraps: only final values have to fit.
pub(crate) trait Lane: Pod + Ord + Into<i64> + From<i32> {
    /// The operands in one 32-bit word of a packed matrix.
    const PACKED: usize;
    type Operand: Pod + Into<i32>;
    /// `entry` must fit.
    fn operand(entry: u32) -> Self::Operand;
    /// The low bits of `value`.
    fn wrap(value: i64) -> Self;
    /// The lane nearest to `value`.
    fn saturate(value: i64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn product(a: i32, b: i32) -> Self;
}

macro_rules! lane {
    ($lane:ty, $operand:ty) => {
        impl Lane for $lane {
            const PACKED: usize = size_of::<i32>() / size_of::<$operand>();
            type Operand = $operand;

            #[inline(always)]
            fn operand(entry: u32) -> $operand {
                entry as $operand
            }
            #[inline(always)]
            fn wrap(value: i64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn saturate(value: i64) -> Self {
                value.clamp(Self::MIN.into(), Self::MAX.into()) as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn product(a: i32, b: i32) -> Self {
                Self::from(a).wrapping_mul(b.into())
            }
        }
    };
}

lane!(i32, i16);
lane!(i64, i32);

/// Vectors of `LEN` cost cells, and of as many 32-bit terms, whose products are cells.
pub(crate) trait Isa<L: Lane>: Copy {
    const LEN: usize;
    type Cells: Copy;
    type Terms: Copy;

    /// A Cortex-M's own loops, which take the place of those that are written against this trait.
    #[inline(always)]
    fn extension(self) -> Option<Extension> {
        None
    }

    /// Loads and stores take slices of exactly `LEN`.
    fn load(self, cells: &[L]) -> Self::Cells;
    fn store(self, vector: Self::Cells, cells: &mut [L]);
    fn splat(self, cell: L) -> Self::Cells;
    fn add(self, a: Self::Cells, b: Self::Cells) -> Self::Cells;
    fn least(self, a: Self::Cells, b: Self::Cells) -> Self::Cells;
    /// The sum of the lanes.
    fn total(self, vector: Self::Cells) -> L;
    /// Bit `i` says whether lane `i` of `a` is less than that of `b`.
    fn less(self, a: Self::Cells, b: Self::Cells) -> u32;

    fn terms(self, terms: &[i32]) -> Self::Terms;
    fn term(self, term: i32) -> Self::Terms;
    fn difference(self, a: Self::Terms, b: Self::Terms) -> Self::Terms;
    fn larger(self, a: Self::Terms, b: Self::Terms) -> Self::Terms;
    fn product(self, a: Self::Terms, b: Self::Terms) -> Self::Cells;
    /// The differences of the `L::PACKED` operands in each word.
    fn packed_difference(self, a: Self::Terms, b: Self::Terms) -> Self::Terms;
    /// The sum of the products of the `L::PACKED` operands in each word.
    fn packed_product(self, a: Self::Terms, b: Self::Terms) -> Self::Cells;
}

#[derive(Clone, Copy)]
pub(crate) struct Scalar(pub Option<Extension>);

impl<L: Lane> Isa<L> for Scalar {
    const LEN: usize = 1;
    type Cells = L;
    type Terms = i32;

    #[inline(always)]
    fn extension(self) -> Option<Extension> {
        self.0.filter(|_| !super::IS_SMALL)
    }
    #[inline(always)]
    fn load(self, cells: &[L]) -> L {
        cells[0]
    }
    #[inline(always)]
    fn store(self, vector: L, cells: &mut [L]) {
        cells[0] = vector;
    }
    #[inline(always)]
    fn splat(self, cell: L) -> L {
        cell
    }
    #[inline(always)]
    fn add(self, a: L, b: L) -> L {
        a.plus(b)
    }
    #[inline(always)]
    fn least(self, a: L, b: L) -> L {
        a.min(b)
    }
    #[inline(always)]
    fn total(self, vector: L) -> L {
        vector
    }
    #[inline(always)]
    fn less(self, a: L, b: L) -> u32 {
        (a < b).into()
    }
    #[inline(always)]
    fn terms(self, terms: &[i32]) -> i32 {
        terms[0]
    }
    #[inline(always)]
    fn term(self, term: i32) -> i32 {
        term
    }
    #[inline(always)]
    fn difference(self, a: i32, b: i32) -> i32 {
        a.wrapping_sub(b)
    }
    #[inline(always)]
    fn larger(self, a: i32, b: i32) -> i32 {
        a.max(b)
    }
    #[inline(always)]
    fn product(self, a: i32, b: i32) -> L {
        L::product(a, b)
    }
    #[inline(always)]
    fn packed_difference(self, a: i32, b: i32) -> i32 {
        let whole = a.wrapping_sub(b);
        if L::PACKED == 1 { whole } else { whole & 0xffff | ((a >> 16) - (b >> 16)) << 16 }
    }
    #[inline(always)]
    fn packed_product(self, a: i32, b: i32) -> L {
        if L::PACKED == 1 {
            L::product(a, b)
        } else {
            L::product((a as i16).into(), (b as i16).into()).plus(L::product(a >> 16, b >> 16))
        }
    }
}
