//! Requests and replies, in postcard's encoding. The order of variants and fields is the protocol: add to the
//! end only.

use core::fmt;

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::kernel::Kernel;
use crate::model::Shape;

/// The sites in one reply.
pub(super) const CHUNK: usize = 32;

#[derive(Serialize, Deserialize)]
pub(super) enum Request {
    Hello,
    Begin(Dimensions),
    /// Edits follow it, up to the end of the message.
    Edits,
    Start {
        algorithm: u8,
        seed: u64,
        budget: Option<u64>,
        target: Option<u64>,
        resume: bool,
    },
    Progress,
    Budget {
        steps: u64,
    },
    Cancel,
    Keep,
    Fetch {
        first: u32,
    },
    Usage,
    /// From version 2 on, as are all below.
    Declare {
        dimensions: Dimensions,
        copies: u32,
        small_site_costs: bool,
    },
    Kernel,
}

/// What version 1 has of a shape.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Dimensions {
    fragments: u32,
    sites: u32,
    traffic: u32,
    resources: u32,
    apart_members: u32,
}

impl Dimensions {
    pub fn of(shape: Shape) -> Self {
        let [fragments, sites, traffic, resources, apart_members] =
            [shape.fragments, shape.sites, shape.traffic, shape.resources, shape.apart_members]
                .map(|count| count.try_into().unwrap_or(u32::MAX));
        Self { fragments, sites, traffic, resources, apart_members }
    }

    pub fn shape(self) -> Shape {
        let shape = Shape::new(self.fragments as usize, self.sites as usize).traffic(self.traffic as usize);
        shape.resources(self.resources as usize).apart_members(self.apart_members as usize)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Refused(Refusal),
    Limits(Limits),
    Done,
    Progress(Progress),
    Sites([u16; CHUNK]),
    Usage(Usage),
    Kernel(Kernel),
}

/// What a controller can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Limits {
    /// The bytes that it has for a problem and its search.
    pub memory: u32,
    /// The bytes in the longest message.
    pub message: u32,
}

/// How far a controller's search is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Progress {
    /// Whether it goes on.
    pub running: bool,
    /// The steps taken.
    pub steps: u64,
    /// The cost of the best feasible placement, if there is one.
    pub cost: Option<u64>,
}

/// What a controller has measured of itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Usage {
    /// The bytes that the problem and its last search take.
    pub memory: u32,
    /// The most stack that was used since reset, in bytes.
    pub stack: u32,
    /// The rate of the ticks below; 0 if the board has no timer.
    pub ticks_per_second: u32,
    /// The ticks that setting up the last search took.
    pub setup_ticks: u64,
    /// The ticks in all of its slices.
    pub search_ticks: u64,
    /// The ticks in the longest of them.
    pub longest_slice_ticks: u64,
}

/// Why a controller turned a request down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refusal {
    /// The frame is of a version that it does not speak.
    Version,
    /// The frame was damaged on the way.
    Garbled,
    /// The frame was whole, but holds no request that it knows.
    Unknown,
    /// The problem does not fit.
    TooLarge {
        /// The bytes that it would take at least, or `u32::MAX` if it is past the limits of a shape.
        needed: u32,
        /// The bytes that there are.
        available: u32,
    },
    /// It holds no problem, as after a reset.
    NoProblem,
    /// See [`Error::Index`].
    Index,
    /// See [`Error::Full`].
    Full,
    /// See [`Error::Overflow`].
    Overflow,
    /// See [`Error::Copies`].
    Copies,
    /// Its firmware lacks the method that this problem and algorithm need.
    Method,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error {
            Error::Index => Self::Index,
            Error::Full => Self::Full,
            Error::Overflow => Self::Overflow,
            Error::Copies => Self::Copies,
            Error::Method => Self::Method,
            _ => Self::Unknown,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Version => f.write_str("it speaks another version of the protocol"),
            Self::Garbled => f.write_str("the request was damaged on the line"),
            Self::Unknown => f.write_str("it does not know the request"),
            Self::TooLarge { needed, available } => {
                write!(
                    f,
                    "the problem is too large: it needs {needed} bytes or more, and there are {available}"
                )
            }
            Self::NoProblem => f.write_str("it holds no problem, so it may have been reset"),
            Self::Index => Error::Index.fmt(f),
            Self::Full => Error::Full.fmt(f),
            Self::Overflow => Error::Overflow.fmt(f),
            Self::Copies => Error::Copies.fmt(f),
            Self::Method => f.write_str("its firmware lacks the method for this problem and algorithm"),
        }
    }
}
