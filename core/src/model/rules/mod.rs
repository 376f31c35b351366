//! The rules that a feasible placement keeps, one to a file. Each file alone defines what violates its rule; the
//! search state only caches and sums the answers.

pub(crate) mod allowed;
pub(crate) mod apart;
pub(crate) mod budget;
pub(crate) mod capacity;
pub(crate) mod copies;
pub(crate) mod links;
pub(crate) mod together;
