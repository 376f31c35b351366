//! The problem as its user states it: checked integers, and nothing that a search derives from them.

mod builder;
mod problem;
mod shape;

use bytemuck::{Pod, Zeroable};

pub use builder::Builder;
pub use problem::Problem;
pub use shape::Shape;

/// No site: a fragment that is new, or not placed yet.
pub(crate) const NOWHERE: u16 = u16::MAX;
/// The end of a linked list.
pub(crate) const END: u32 = u32::MAX;
/// The bit of a site cost that says that the fragment may not be there.
pub(crate) const BARRED: i64 = 1 << 62;

/// Whether a site takes fragments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "wire", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SiteState {
    /// It takes any fragment.
    #[default]
    Open,
    /// It keeps the fragments whose current site it is, and takes no others.
    Closed,
    /// It must end empty.
    Drain,
}

/// What fragments that are apart may not share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "wire", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Apart {
    /// No two on one site.
    Site,
    /// No two in one zone.
    Zone,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Flow {
    pub from: u32,
    pub to: u32,
    pub amount: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Site {
    /// Past `u16::MAX` for a site that is a zone of its own.
    pub zone: u32,
    /// A [`SiteState`].
    pub state: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Fragment {
    /// The most that its site cost and its traffic can come to.
    pub ceiling: i64,
    /// Traffic in and out.
    pub volume: u32,
    /// The lowest fragment that it must be together with, itself included.
    pub leader: u32,
    /// Its first entry in the list of apart members.
    pub first_member: u32,
    pub current: u16,
    /// 1 if it has a rule of its own: a site that bars it, or an apart group.
    pub bound: u16,
}

/// One fragment's place in an apart group. The group is the entries from `start` to `end`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Member {
    pub fragment: u32,
    pub start: u32,
    pub end: u32,
    pub by_zone: u32,
    /// The same fragment's entry in its next group.
    pub next: u32,
}

/// What a problem uses, so that it pays for nothing else.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub barred: bool,
    pub homes: bool,
    pub together: bool,
    pub missing_links: bool,
    pub symmetric: bool,
    /// No two sites are cheaper to send between than within, so a swap's pair term is never negative.
    pub cheap_diagonal: bool,
    pub largest_unit_cost: i32,
}
