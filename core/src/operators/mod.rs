//! The operators, one to a file. Each makes one kind of choice about a search state or about placements, and
//! knows nothing of schedules, step budgets or the best placement so far.

pub(crate) mod adaptation;
pub(crate) mod cluster_swap;
pub(crate) mod coarsen;
pub(crate) mod compound;
pub(crate) mod construct;
pub(crate) mod crossover;
pub(crate) mod descent;
pub(crate) mod ejection;
pub(crate) mod growth;
pub(crate) mod interchange;
pub(crate) mod placing;
pub(crate) mod repair;
pub(crate) mod sample;
pub(crate) mod scan;
pub(crate) mod swap_descent;
