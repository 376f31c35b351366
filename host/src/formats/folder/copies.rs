//! The cells that state a fragment's copies: how many, how many to a zone, and where they are today.

use crate::error::{Error, Result};
use crate::formats::number::Notation;
use crate::formats::table::{Row, parts};
use crate::model::draft::{Draft, StatedCopies};
use crate::model::rules::copies::{PerZone, range};
use crate::text::quoted;

/// What may stand between the ends of a range. A spreadsheet takes `1-5` for a date, but leaves `1..5` alone.
const RANGE_MARKS: [&str; 4] = ["-", "–", "..", " to "];
/// What other tools put between the names of a list.
const OTHER_SEPARATORS: [char; 3] = [',', ';', ' '];

/// The places of the columns.
pub(super) struct CopyColumns {
    pub copies: usize,
    pub min_per_zone: usize,
    pub max_per_zone: usize,
    pub current: usize,
}

impl CopyColumns {
    /// For the fragment that was named last.
    pub fn read(&self, draft: &mut Draft, row: Row<'_>, fragment: usize) -> Result<StatedCopies> {
        let about = |error: Error| error.about(quoted(draft.problem.fragment(fragment)));
        let wanted = row.optional(self.copies, |cell| wanted(cell).map_err(about))?;
        let [least, most] = [self.min_per_zone, self.max_per_zone].map(|at| row.optional(at, per_zone));
        let (least, most) = (least?, most?);
        let per_zone = row.parse(self.max_per_zone, |_| PerZone::new(least, most))?;
        let mut copies = StatedCopies { wanted, per_zone, ..StatedCopies::default() };
        row.parse(self.current, |cell| read_current(draft, &mut copies, cell))?;
        Ok(copies)
    }
}

/// Digits, perhaps with the `.0` that a data frame adds in a column with blanks. No other notation is taken, as `1,0`
/// may be a list of sites.
fn count(text: &str) -> Option<usize> {
    let text = text.trim();
    let digits = text.strip_suffix(".0").or(text.strip_suffix(".00")).unwrap_or(text);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| Notation::POINT.count(digits).ok())?
}

fn per_zone(cell: &str) -> Result<usize> {
    let help = "write a count such as 1, or leave it blank for no limit";
    count(cell).ok_or_else(|| Error::new(format!("{} is not a number of copies", quoted(cell)), help))
}

/// The least and the most copies.
fn wanted(cell: &str) -> Result<(u16, u16)> {
    let (least, most) = RANGE_MARKS.iter().find_map(|mark| cell.split_once(mark)).unwrap_or((cell, cell));
    let Some((least, most)) = count(least).zip(count(most)) else {
        let help = if cell.contains(['|', ',', ';']) {
            "write a count such as 3; a list of sites belongs in the column \"current\""
        } else {
            "write a count such as 3 or a range such as 1-5; if a spreadsheet makes a date of that, write 1..5"
        };
        return Err(Error::new(format!("{} is not a number of copies", quoted(cell)), help));
    };
    range(least, most)
}

fn read_current(draft: &mut Draft, copies: &mut StatedCopies, cell: &str) -> Result<()> {
    let is_site = |name: &str| draft.problem.site_names.get_in_any_case(name).is_some();
    // A site's own name may hold any separator.
    if cell.is_empty() || is_site(cell) {
        return draft.add_current(copies, cell);
    }
    let words = || cell.trim_matches(['[', ']']).split(OTHER_SEPARATORS).filter(|word| !word.is_empty());
    if words().nth(1).is_some() && words().all(is_site) {
        let joined = Vec::from_iter(words()).join("|");
        let help = format!("join several sites with |, as in {}", quoted(&joined));
        return Err(Error::new(format!("{} is not a site", quoted(cell)), help));
    }
    copies.has_list = cell.contains('|');
    parts(cell).try_for_each(|name| draft.add_current(copies, name))
}
