//! Units of data after a number, and currency signs beside a price.

use super::number::Notation;
use crate::error::{Error, Result};
use crate::model::decimal::{Decimal, Zero, from_fixed};
use crate::text::quoted;

/// Each is 1000 times the one before it, or with an `i` 1024 times.
const PREFIXES: [char; 6] = ['k', 'm', 'g', 't', 'p', 'e'];
/// A GB is 10 to this power of bytes.
const GIGABYTE_PLACES: i64 = 9;
/// The currency signs outside Unicode's block of them.
const CURRENCY_SIGNS: [char; 9] = ['$', '¢', '£', '¤', '¥', '฿', '＄', '￡', '￥'];

#[derive(Clone, Copy)]
pub(super) struct Unit {
    bytes: u64,
}

impl Unit {
    /// `B`, `bytes`, `GB`, `GiB`, `Gi` and so on, in any letter case.
    pub fn named(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase();
        if ["b", "byte", "bytes"].contains(&&*word) {
            return Some(Self { bytes: 1 });
        }
        let power = PREFIXES.iter().position(|&prefix| word.starts_with(prefix))? as u32 + 1;
        let base: u64 = match &word[1..] {
            "b" => 1000,
            "ib" | "i" => 1024,
            _ => return None,
        };
        Some(Self { bytes: base.pow(power) })
    }

    fn in_gigabytes(self, count: &Decimal) -> Decimal {
        (count * from_fixed(self.bytes, GIGABYTE_PLACES)).normalized()
    }
}

/// A cell's number, and the letters that follow it.
pub(super) fn split(cell: &str) -> (&str, &str) {
    let letters = cell.bytes().rev().take_while(u8::is_ascii_alphabetic).count();
    let (number, letters) = cell.split_at(cell.len() - letters);
    (if letters.is_empty() { number } else { number.trim_end() }, letters)
}

/// Numbers that are compared or added. Either all have a unit or none has, but for 0, which needs none.
#[derive(Default)]
pub(super) struct Quantities {
    /// The first number other than 0, as a phrase, and whether it had a unit.
    first: Option<(String, bool)>,
}

impl Quantities {
    pub fn has_units(&self) -> bool {
        self.first.as_ref().is_some_and(|(_, has_unit)| *has_unit)
    }

    /// Reads a number that may not be negative, in GB if it has a unit or its column has. `what` names it.
    pub fn read(
        &mut self,
        cell: &str,
        notation: Notation,
        column: Option<Unit>,
        what: &str,
    ) -> Result<Decimal> {
        let (number, unit) = match split(cell) {
            (number, letters) if !letters.is_empty() && Notation::is_number(number) => {
                (number, Some(Unit::named(letters).ok_or_else(|| unknown_unit(cell, letters))?))
            }
            _ => (cell, column),
        };
        let count = notation.amount_within(cell, number).map_err(|error| {
            let help = "write a number such as 1200 or 0.5, or one with a unit such as 512 MB";
            let is_text = !cell.is_empty() && !Notation::is_number(number);
            if is_text { Error::new(format!("{} is not a number", quoted(cell)), help) } else { error }
        })?;
        if count.is_zero() {
            return Ok(count);
        }
        let by_heading = if unit.is_some() && number == cell { ", by its column's name," } else { "" };
        let phrase = || format!("the {what} {}{by_heading}", quoted(cell));
        let (first, had_unit) = self.first.get_or_insert_with(|| (phrase(), unit.is_some()));
        if *had_unit != unit.is_some() {
            let (with, without) =
                if *had_unit { (first.clone(), phrase()) } else { (phrase(), first.clone()) };
            let help = "numbers that are compared or added need a unit on all of them, or on none";
            return Err(Error::new(format!("{with} has a unit, but {without} has none"), help));
        }
        Ok(unit.map(|unit| unit.in_gigabytes(&count)).unwrap_or(count))
    }
}

fn unknown_unit(cell: &str, letters: &str) -> Error {
    let help = match Unit::named(&format!("{letters}i")) {
        Some(_) => {
            format!("write {0}B for a power of 1000, or {0}iB for one of 1024", letters.to_uppercase())
        }
        None => "the units are B, kB, MB, GB, TB, PB and EB, and KiB, MiB and so on".to_owned(),
    };
    Error::new(format!("{} has no unit that is known", quoted(cell)), help)
}

/// A price's number, and its currency sign, such as `€` or `US$`, or nothing.
pub(super) fn split_price(cell: &str) -> (&str, &str) {
    let is_sign = |c: char| CURRENCY_SIGNS.contains(&c) || ('\u{20a0}'..='\u{20cf}').contains(&c);
    let is_part = |c: char| is_sign(c) || c.is_ascii_uppercase();
    let (after, before) = (cell.trim_start_matches(is_part), cell.trim_end_matches(is_part));
    let readings = [(after, &cell[..cell.len() - after.len()]), (before, &cell[before.len()..])];
    match readings.into_iter().find(|(_, sign)| sign.contains(is_sign)) {
        // A spreadsheet's accounting format shows 0 as a dash.
        Some((number, sign)) if number.trim() == "-" => ("0", sign),
        Some((number, sign)) if !number.is_empty() => (number.trim(), sign),
        _ => (cell, ""),
    }
}

pub(super) fn is_price(cell: &str) -> bool {
    Notation::is_number(split_price(cell).0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::decimal::plain;

    fn read(cells: &[&str]) -> Result<Vec<String>> {
        let mut sizes = Quantities::default();
        cells.iter().map(|cell| Ok(plain(&sizes.read(cell, Notation::default(), None, "size")?))).collect()
    }

    #[test]
    fn units_come_to_gigabytes() {
        let cells = ["512 MB", "1.5GiB", "2\u{a0}tb", "0", "1e3 kB", "7 bytes", "1,5 Mi", "1 EB"];
        let gigabytes =
            ["0.512", "1.610612736", "2000", "0", "0.001", "0.000000007", "0.001572864", "1000000000"];
        assert_eq!(read(&cells).unwrap(), gigabytes);
        assert_eq!(read(&["1e3", "5.", "0 GB"]).unwrap(), ["1000", "5", "0"]);
    }

    #[test]
    fn doubtful_units_are_refused() {
        for (cells, words) in [
            (&["2 GB", "3"][..], "the size \"2 GB\" has a unit, but the size \"3\" has none"),
            (&["3", "2 GB"], "the size \"2 GB\" has a unit, but the size \"3\" has none"),
            (&["2G"], "write GB for a power of 1000, or GiB"),
            (&["2 Gbit"], "the units are"),
            (&["2 GB/s"], "is not a number"),
            (&["GB"], "is not a number"),
            (&["-2 GB"], "negative"),
            (&["1,234 MB"], "could be"),
        ] {
            assert!(read(cells).is_err_and(|error| error.to_string().contains(words)), "{cells:?}");
        }
    }

    #[test]
    fn a_currency_sign_is_split_off() {
        let prices = ["$0.02", "0,02 €", "US$ 1E3", "$ -", "1E3", "$", "USA"].map(split_price);
        assert_eq!(
            prices,
            [("0.02", "$"), ("0,02", "€"), ("1E3", "US$"), ("0", "$"), ("1E3", ""), ("$", ""), ("USA", "")]
        );
    }
}
