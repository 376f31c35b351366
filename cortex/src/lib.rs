//! The inner loops of `devns-core` for the SIMD extensions of Cortex-M cores. Use them through that crate.
//!
//! They are in assembly, because stable Rust has no intrinsics for these extensions, and in a crate of their own,
//! so that the core needs no `unsafe`. All arithmetic wraps.
#![no_std]
#![warn(missing_docs)]
#![cfg_attr(not(helium), allow(unused_variables))]

#[cfg(dsp)]
mod dsp;
#[cfg(helium)]
mod helium;

/// An extension that the target has. Where it has none, this type has no values.
#[derive(Clone, Copy)]
pub struct Extension(Kind);

#[derive(Clone, Copy)]
enum Kind {
    #[cfg(dsp)]
    Dsp,
    #[cfg(helium)]
    Helium,
}

impl Extension {
    /// The DSP extension, on every `thumbv7em` target and beside Helium.
    pub const fn dsp() -> Option<Self> {
        #[cfg(dsp)]
        return Some(Self(Kind::Dsp));
        #[cfg(not(dsp))]
        None
    }

    /// Helium, on `thumbv8m.main-none-eabihf` with a `target-cpu` that has it.
    pub const fn helium() -> Option<Self> {
        #[cfg(helium)]
        return Some(Self(Kind::Helium));
        #[cfg(not(helium))]
        None
    }

    /// `row += factor × terms`, as far as the shorter goes.
    #[inline(always)]
    pub fn add_scaled(self, row: &mut [i32], factor: i32, terms: &[i32]) {
        let count = row.len().min(terms.len());
        match self.0 {
            // SAFETY: both slices have `count` cells.
            #[cfg(dsp)]
            Kind::Dsp => unsafe { dsp::add_scaled(row.as_mut_ptr(), terms.as_ptr(), factor, count) },
            // SAFETY: the same.
            #[cfg(helium)]
            Kind::Helium => unsafe { helium::add_scaled(row.as_mut_ptr(), terms.as_ptr(), factor, count) },
        }
    }

    /// The same with 64-bit cells. Helium cannot add such lanes, so it takes the DSP kernel's loop.
    #[inline(always)]
    pub fn add_scaled_wide(self, row: &mut [i64], factor: i32, terms: &[i32]) {
        let count = row.len().min(terms.len());
        // SAFETY: both slices have `count` cells.
        #[cfg(dsp)]
        unsafe {
            dsp::add_scaled_wide(row.as_mut_ptr(), terms.as_ptr(), factor, count);
        }
    }

    /// Lists in `found` each `i` with `row[i] + weights[i] × max(size - room[i], 0) < limit`, and returns their number.
    /// No weight may be negative.
    ///
    /// # Panics
    ///
    /// If the row is empty, or another slice is shorter.
    #[inline(always)]
    pub fn sites_below(
        self,
        row: &[i64],
        size: i32,
        room: &[i32],
        weights: &[i32],
        limit: i64,
        found: &mut [u16],
    ) -> usize {
        assert!((1..=room.len().min(weights.len()).min(found.len())).contains(&row.len()));
        // SAFETY: by the assertion.
        #[cfg(dsp)]
        unsafe {
            dsp::sites_below(
                row.as_ptr(),
                row.len(),
                (size, room.as_ptr(), weights.as_ptr()),
                limit,
                found.as_mut_ptr(),
            )
        }
        #[cfg(not(dsp))]
        match self.0 {}
    }

    /// `line[k] = Σ factors[l] · matrix[l][k]` over the rows `l`, which are as long as the line. Each word holds two
    /// 16-bit operands, and `·` is the sum of their two products.
    ///
    /// # Panics
    ///
    /// If the line is empty, there is no factor, or one has no row.
    #[inline]
    pub fn combine_rows(self, matrix: &[i32], factors: &[i32], line: &mut [[i32; 4]]) {
        let stride = 4 * line.len();
        assert!((1..=matrix.len() / stride).contains(&factors.len()));
        #[cfg(dsp)]
        for (first, sums) in (0..).step_by(4).zip(line) {
            // SAFETY: by the assertion, the matrix has words `first..first + 4` in the row of each factor.
            *sums = unsafe { dsp::combine_columns(matrix.as_ptr().add(first), stride, factors) };
        }
    }

    /// `line[k] = Σ a[l][r] · b[l][k] + b[l][r] · a[l][k]` over the rows `l`, which have `stride` words. Each word
    /// holds two 16-bit operands, and `·` is the sum of their two products.
    ///
    /// # Panics
    ///
    /// Unless the matrices have the same whole rows, at least one, and `r` and the line fit a row.
    #[deprecated = "devns-core uses `combine_rows`; this one is not in assembly"]
    #[inline]
    pub fn cross_products(self, (a, b): (&[i32], &[i32]), stride: usize, r: usize, line: &mut [[i32; 4]]) {
        assert!(a.len() / stride > 0 && a.len() == b.len() && r < stride && 4 * line.len() <= stride);
        let dot =
            |x: i32, y: i32| (i32::from(x as i16) * i32::from(y as i16)).wrapping_add((x >> 16) * (y >> 16));
        for (k, cell) in line.as_flattened_mut().iter_mut().enumerate() {
            let rows = a.chunks_exact(stride).zip(b.chunks_exact(stride));
            *cell = rows.flat_map(|(a, b)| [dot(a[r], b[k]), dot(b[r], a[k])]).fold(0, i32::wrapping_add);
        }
    }

    /// `row[j] += (a - columns.0[j]) × (columns.1[j] - b)`. Bit `j` of the result says whether that is now below
    /// `limit`. `None`, with nothing done, if the extension has no loop for it.
    #[inline(always)]
    pub fn update_strip(
        self,
        row: &mut [i32; 16],
        (a, b): (i32, i32),
        columns: (&[i32; 16], &[i32; 16]),
        limit: i32,
    ) -> Option<u32> {
        match self.0 {
            #[cfg(dsp)]
            Kind::Dsp => None,
            #[cfg(helium)]
            Kind::Helium => Some(helium::update_strip(row, (a, b), columns, limit)),
        }
    }
}
