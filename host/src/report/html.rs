//! What the pages share. Their templates are in `host/templates`, and escape every value.

use askama::Template;

use crate::text::printable;

/// The rows in one fold. A browser lays out only the folds that are open.
const FOLD_ROWS: usize = 1000;
/// The most rows of one list that a page holds.
pub(crate) const MOST_ROWS: usize = 100_000;

/// The page, with the control characters of any name in it spelt out.
pub(crate) fn render(page: &impl Template) -> String {
    let html = page.render().expect("memory takes the page, and no value fails to display");
    html.lines().map(|line| printable(line) + "\n").collect()
}

/// Rows of which the first few are in view, and the rest in folds.
pub(crate) struct Listing<T> {
    rows: Vec<T>,
    in_view: usize,
    fold_rows: usize,
    /// With those that the page has no room for.
    pub total: usize,
}

pub(crate) struct Fold<'a, T> {
    /// The numbers of its first and last rows, from 1.
    pub first: usize,
    pub last: usize,
    pub rows: &'a [T],
}

impl<T> Listing<T> {
    pub fn new(rows: Vec<T>, in_view: usize) -> Self {
        // A fold is not worth opening for a few rows.
        let in_view = if rows.len() <= in_view + in_view / 2 { rows.len() } else { in_view };
        Self { total: rows.len(), rows, in_view, fold_rows: FOLD_ROWS }
    }

    /// The first `most` of `total` rows.
    pub fn cut(rows: impl Iterator<Item = T>, most: usize, total: usize, in_view: usize) -> Self {
        Self { total, ..Self::new(rows.take(most).collect(), in_view) }
    }

    pub fn in_folds_of(self, fold_rows: usize) -> Self {
        Self { fold_rows, ..self }
    }

    pub fn head(&self) -> &[T] {
        &self.rows[..self.in_view]
    }

    pub fn folded(&self) -> usize {
        self.rows.len() - self.in_view
    }

    pub fn left_out(&self) -> usize {
        self.total - self.rows.len()
    }

    /// They end on round numbers.
    pub fn folds(&self) -> Vec<Fold<'_, T>> {
        let starts = (0..self.rows.len()).step_by(self.fold_rows);
        let ranges = starts.map(|start| start.max(self.in_view)..self.rows.len().min(start + self.fold_rows));
        let ranges = ranges.filter(|range| !range.is_empty());
        ranges
            .map(|range| Fold { first: range.start + 1, last: range.end, rows: &self.rows[range] })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_in_view_in_one_fold_or_counted() {
        for (total, in_view) in
            [0, 1, 15, 16, 20, 21, 59, 60, 61, 99].into_iter().flat_map(|n| [(n, 0), (n, 10), (n, 25)])
        {
            let listing = Listing::cut(1..=total, 60, total, in_view).in_folds_of(20);
            let folds = listing.folds();
            assert!(folds.iter().all(|fold| fold.rows.iter().copied().eq(fold.first..=fold.last)));
            let held = listing.head().iter().chain(folds.iter().flat_map(|fold| fold.rows));
            assert!(held.copied().eq(1..=total - listing.left_out()));
            assert_eq!(listing.head().len() + listing.folded(), total.min(60));
        }
    }
}
