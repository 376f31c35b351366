//! What can go wrong when a problem is built or a search is set up.

use core::fmt;

/// Why a call was refused. A refused call changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The storage is shorter than the [`Shape`](crate::Shape) asks for.
    Storage,
    /// The shape has no site, or is past one of its limits.
    Shape,
    /// A fragment, site or resource number is past the end, or a placement has the wrong length.
    Index,
    /// There are more traffic rows or apart members than the shape has room for.
    Full,
    /// A number, or a sum that the search would form, is too large to stay exact.
    Overflow,
    /// A unit cost was set after access had been priced with the old one.
    Order,
    /// This CPU or build lacks the kernel.
    Kernel,
    /// The call does not suit the shape's copies, or a number of copies is out of range.
    Copies,
    /// No method that is linked takes this problem with this algorithm.
    Method,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Storage => "the storage is too small; lend as many bytes as the shape asks for",
            Self::Shape => "the shape has no site or is past a limit; see the limits of Shape",
            Self::Index => "no such fragment, site or resource; they count from 0 up to the shape's number",
            Self::Full => "no room for another traffic row or apart member; declare more in the shape",
            Self::Overflow => "the numbers are too large to stay exact; use larger units",
            Self::Order => "a unit cost was set after access; set all unit costs first",
            Self::Kernel => "this CPU lacks the kernel; use the automatic one",
            Self::Copies => {
                "the shape has no room for these copies; a fragment has from 1 to the shape's number"
            }
            Self::Method => "this build lacks the method; link it, and with copies use only the tuned one",
        })
    }
}

impl core::error::Error for Error {}
