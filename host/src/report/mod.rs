//! Results for people: sentences, a summary for the terminal, and pages with charts.

#[cfg(feature = "cli")]
pub(crate) mod chart;
#[cfg(feature = "cli")]
mod figures;
#[cfg(feature = "cli")]
pub(crate) mod html;
#[cfg(feature = "cli")]
pub(crate) mod page;
mod sentences;
#[cfg(feature = "cli")]
pub(crate) mod summary;
