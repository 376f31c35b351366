//! Live systems: from what their tools print to a problem, and from a plan to their own commands.
//!
//! Each system's reader gives a [`Cluster`], which alone knows the problem format. Each writer takes the
//! [`waves`] of a plan that has been replayed on its problem.

pub(crate) mod citus;
mod cluster;
mod document;
pub(crate) mod dump;
pub(crate) mod elasticsearch;
pub(crate) mod kafka;
pub(crate) mod postgres;
mod replay;
mod result;
mod spread;
pub(crate) mod waves;

pub(crate) use cluster::{Changes, Cluster, NewSite};
pub(crate) use document::GIGABYTE_DIGITS;
