//! The core against the cost formula and brute force, on every kernel that this CPU has.

extern crate alloc;

mod budget;
mod builder;
mod conformance;
mod copies;
mod deltas;
mod layers;
mod methods;
mod model;
mod planted;
mod replicated;
mod rules;
mod search;
mod shakes;
#[cfg(feature = "wire")]
mod wire;
