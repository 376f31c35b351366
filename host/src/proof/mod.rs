//! Lower bounds, proofs of infeasibility, and branch and bound. Reasons are returned as data.

pub(crate) mod bound;
mod census;
pub(crate) mod change;
pub(crate) mod conflict;
mod copies;
pub(crate) mod counting;
mod crowding;
pub(crate) mod exact;
