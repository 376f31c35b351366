//! The named problem, its solution and its plan as data, and their exact evaluation.

pub(crate) mod balance;
pub(crate) mod builder;
pub(crate) mod candidate;
pub(crate) mod check;
pub(crate) mod column;
pub(crate) mod decimal;
#[cfg(feature = "study")]
mod digest;
pub(crate) mod draft;
pub(crate) mod evaluate;
#[cfg(feature = "cli")]
pub(crate) mod explain;
pub(crate) mod flows;
pub(crate) mod fragments;
pub(crate) mod layout;
pub(crate) mod names;
pub(crate) mod number;
pub(crate) mod plan;
pub(crate) mod problem;
pub(crate) mod reason;
pub(crate) mod rules;
pub(crate) mod solution;
pub(crate) mod value;
pub(crate) mod violation;
pub(crate) mod warning;
