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

#[cfg(feature = "cli")]
impl crate::Solution<'_> {
    /// The page that `devns solve --report` writes, for a problem of this name. It needs the `cli` feature.
    pub fn to_html(&self, name: &str) -> String {
        page::report(self, name)
    }
}
