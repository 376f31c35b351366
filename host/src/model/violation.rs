//! The ways in which a placement can break a rule, as data.

use super::number::Number;

/// A rule that a placement breaks. It displays as a sentence for people, which may change.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// A site holds more of a resource than it can.
    #[non_exhaustive]
    OverCapacity {
        /// The site's name.
        site: String,
        /// `size`, or the name of a further resource.
        resource: String,
        /// What the site's fragments need.
        load: Number,
        /// What the site has.
        capacity: Number,
    },
    /// A fragment is on a site where it may not be.
    #[non_exhaustive]
    NotAllowed {
        /// The fragment's name.
        fragment: String,
        /// The site's name.
        site: String,
        /// What keeps it off.
        restriction: Restriction,
    },
    /// Something is sent between two sites that have no link in that direction.
    #[non_exhaustive]
    NoLink {
        /// The sending site.
        from: String,
        /// The receiving site.
        to: String,
        /// One of the fragments that need the link.
        fragment: String,
    },
    /// Fragments that must be apart are on one site.
    #[non_exhaustive]
    SharedSite {
        /// Their names.
        fragments: Vec<String>,
        /// The site's name.
        site: String,
    },
    /// Fragments that must be in different zones are in one.
    #[non_exhaustive]
    SharedZone {
        /// Their names.
        fragments: Vec<String>,
        /// The zone's name.
        zone: String,
    },
    /// Fragments that must be together are on different sites.
    #[non_exhaustive]
    NotTogether {
        /// The names of the whole group.
        fragments: Vec<String>,
    },
    /// The placement takes more moves than `max_moves`.
    #[non_exhaustive]
    TooManyMoves {
        /// How many it takes.
        moves: usize,
        /// `max_moves`.
        limit: usize,
    },
    /// The placement moves more data than `max_data_moved`.
    #[non_exhaustive]
    TooMuchData {
        /// How much it moves.
        data: Number,
        /// `max_data_moved`.
        limit: Number,
    },
    /// A fragment lacks copies.
    #[non_exhaustive]
    TooFewCopies {
        /// The fragment's name.
        fragment: String,
        /// How many it has.
        copies: usize,
        /// The least that it needs.
        limit: usize,
    },
    /// A fragment has more copies than it may have.
    #[non_exhaustive]
    TooManyCopies {
        /// The fragment's name.
        fragment: String,
        /// How many it has.
        copies: usize,
        /// The most that it may have.
        limit: usize,
    },
    /// A zone has fewer copies of a fragment than `min_per_zone`.
    #[non_exhaustive]
    TooFewInZone {
        /// The fragment's name.
        fragment: String,
        /// The zone's name.
        zone: String,
        /// How many are there.
        copies: usize,
        /// `min_per_zone`.
        limit: usize,
    },
    /// A zone has more copies of a fragment than `max_per_zone`.
    #[non_exhaustive]
    TooManyInZone {
        /// The fragment's name.
        fragment: String,
        /// The zone's name.
        zone: String,
        /// How many are there.
        copies: usize,
        /// `max_per_zone`.
        limit: usize,
    },
    /// The primary of a fragment with several copies is not where it is pinned.
    #[non_exhaustive]
    PrimaryNotPinned {
        /// The fragment's name.
        fragment: String,
        /// The name of the site that it is pinned to.
        site: String,
    },
    /// A site has more copies of a `spread` group than it may have.
    #[non_exhaustive]
    NotSpread {
        /// The names of the members that are there.
        fragments: Vec<String>,
        /// The site's name.
        site: String,
        /// The most that it may have.
        limit: usize,
    },
}

impl Violation {
    /// How many copies are missing or against a rule of place.
    pub(crate) fn misplaced(&self) -> usize {
        match self {
            Self::OverCapacity { .. }
            | Self::NoLink { .. }
            | Self::TooManyMoves { .. }
            | Self::TooMuchData { .. } => 0,
            Self::NotAllowed { .. } | Self::NotTogether { .. } | Self::PrimaryNotPinned { .. } => 1,
            Self::SharedSite { fragments, .. } | Self::SharedZone { fragments, .. } => {
                fragments.len() * (fragments.len() - 1) / 2
            }
            Self::TooFewCopies { copies, limit, .. }
            | Self::TooManyCopies { copies, limit, .. }
            | Self::TooFewInZone { copies, limit, .. }
            | Self::TooManyInZone { copies, limit, .. } => copies.abs_diff(*limit),
            Self::NotSpread { fragments, limit, .. } => fragments.len() - limit,
        }
    }

    /// Whether a partial result may have it.
    pub(crate) fn is_tolerable(&self) -> bool {
        !matches!(
            self,
            Self::NoLink { .. }
                | Self::TooManyMoves { .. }
                | Self::TooMuchData { .. }
                | Self::NotAllowed { restriction: Restriction::Down, .. }
        )
    }
}

/// What keeps a fragment off a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Restriction {
    /// The fragment is pinned to another site.
    Pin,
    /// The fragment's allow list lacks the site.
    Allow,
    /// The fragment's forbid list has the site.
    Forbid,
    /// The site takes nothing new.
    Closed,
    /// The site must end empty.
    Draining,
    /// The site is down.
    Down,
}
