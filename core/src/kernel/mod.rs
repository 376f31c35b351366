//! The vector kernel: one source, compiled for each instruction set and lane width.
//!
//! `rows` serves the gain matrix of any problem, and `swaps` and `swap_scan` problems with one fragment per
//! site. All are written against [`Isa`], and report lanes in index order, so every kernel takes the same path.
//!
//! A Cortex-M has no memory for padded rows, so it runs the scalar source, with the inner loops of `devns-cortex`.

mod isa;
pub(crate) mod rows;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod simd;
pub(crate) mod swap_scan;
pub(crate) mod swaps;

use devns_cortex::Extension;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(crate) use fearless_simd::Simd;
pub(crate) use isa::{Isa, Lane, Scalar};
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(crate) use simd::Vector;

use crate::error::Error;
pub(crate) use crate::storage::LANES;

/// An instruction set for the cost kernel. All of them give the same results, bit for bit.
///
/// Without the `std` feature, a vector kernel is available only if the target is compiled for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "wire", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Kernel {
    /// The fastest that is available.
    #[default]
    Auto,
    /// One cell at a time.
    Scalar,
    /// x86-64-v3.
    Avx2,
    /// AVX-512 as in Ice Lake, Zen 4 and later.
    Avx512,
    /// 64-bit ARM.
    Neon,
    /// The DSP extension of a Cortex-M4, M7 or M55.
    Dsp,
    /// The vector extension of a Cortex-M55 or M85, if that is the `target-cpu`.
    Helium,
}

impl Kernel {
    /// The kernel that would run, which is never `Auto`; [`Error::Kernel`] if this CPU lacks it.
    pub fn resolve(self) -> Result<Self, Error> {
        match self {
            Self::Auto => {
                let mut fastest_first =
                    [Self::Avx512, Self::Avx2, Self::Neon, Self::Helium, Self::Dsp].into_iter();
                Ok(fastest_first.find(|&kernel| Cpu::new(kernel).is_ok()).unwrap_or(Self::Scalar))
            }
            _ => Cpu::new(self).map(|_| self),
        }
    }
}

/// Proof that the CPU has a kernel's instructions.
#[derive(Clone, Copy)]
pub(crate) enum Cpu {
    Scalar(Scalar),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Cpu {
    pub(crate) fn new(kernel: Kernel) -> Result<Self, Error> {
        match kernel {
            Kernel::Auto => return Self::new(kernel.resolve()?),
            Kernel::Scalar => Some(Self::Scalar(Scalar(None))),
            Kernel::Dsp => Extension::dsp().filter(|_| !IS_SMALL).map(|dsp| Self::Scalar(Scalar(Some(dsp)))),
            Kernel::Helium => {
                Extension::helium().filter(|_| !IS_SMALL).map(|helium| Self::Scalar(Scalar(Some(helium))))
            }
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => simd::level().as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => simd::level().as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            Kernel::Neon => simd::level().as_neon().map(Self::Neon),
            _ => None,
        }
        .ok_or(Error::Kernel)
    }
}

/// Runs `$body` with `$isa` bound to the instruction set of `$cpu`, and compiled for it.
macro_rules! with_isa {
    ($cpu:expr, $isa:ident => $body:expr) => {
        match $cpu {
            $crate::kernel::Cpu::Scalar($isa) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Cpu::Avx2(token) => $crate::kernel::with_isa!(@vector token, $isa => $body),
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Cpu::Avx512(token) => $crate::kernel::with_isa!(@vector token, $isa => $body),
            #[cfg(target_arch = "aarch64")]
            $crate::kernel::Cpu::Neon(token) => $crate::kernel::with_isa!(@vector token, $isa => $body),
        }
    };
    (@vector $token:ident, $isa:ident => $body:expr) => {
        $crate::kernel::Simd::vectorize($token, #[inline(always)] || {
            let $isa = $crate::kernel::Vector($token);
            $body
        })
    };
}

/// A microcontroller gains by testing whether 64-bit arithmetic can be skipped. A desktop core would lose more on
/// mispredictions. It changes no result.
pub(crate) const BRANCHES_ARE_CHEAP: bool = crate::storage::PAD == 1 && !IS_SMALL;

/// Whether flash counts for more than speed. There is then only the scalar kernel, and only one width of cells.
const IS_SMALL: bool = cfg!(all(feature = "small", target_os = "none"));

/// Whether cells are 64 bits wide even where 32 would do.
pub(crate) const ALWAYS_WIDE: bool = IS_SMALL;

/// Runs `$body` with the type `$lane` as `i64` if `$wide`, and as `i32` if not.
macro_rules! with_lane {
    ($wide:expr, $lane:ident => $body:expr) => {
        if $crate::kernel::ALWAYS_WIDE || $wide {
            type $lane = i64;
            $body
        } else {
            type $lane = i32;
            $body
        }
    };
}

pub(crate) use {with_isa, with_lane};
