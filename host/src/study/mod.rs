//! Generated problems, benchmark runs and their statistics.

pub(crate) mod bench;
mod friedman;
pub(crate) mod generate;
mod page;
pub(crate) mod rank;
pub(crate) mod records;
pub(crate) mod report;
pub(crate) mod results;
pub(crate) mod shard;
