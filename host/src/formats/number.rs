//! The one place where text becomes a number, however its writer's country marks decimals and thousands.

use bigdecimal::ToPrimitive;
use bigdecimal::num_bigint::BigInt;

use crate::error::{Error, Result};
use crate::limits::{DECIMALS, MAGNITUDE};
use crate::model::decimal::{Decimal, from_fixed};
use crate::model::draft::non_negative;
use crate::text::quoted;

/// What may stand between thousands.
pub(super) const GROUP_SEPARATORS: [char; 9] =
    ['.', ',', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

/// What is known of a file's decimal mark. It decides `1,234` and `1.234`; other numbers speak for themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notation {
    /// Some number can only be read with a decimal point.
    point: bool,
    comma: bool,
    /// Semicolons part the cells, as they do where the comma is the decimal mark.
    semicolons: bool,
    /// The cells are a workbook's. Its numbers come with a point in any country, and only its text can tell more.
    is_typed: bool,
}

impl Notation {
    pub const POINT: Self = Self { point: true, comma: false, semicolons: false, is_typed: false };
    pub const WORKBOOK: Self = Self { point: false, is_typed: true, ..Self::POINT };

    /// Learns from the cells of a file. Those that are no numbers tell nothing.
    pub fn of<'a>(cells: impl IntoIterator<Item = &'a str>, semicolons: bool) -> Self {
        let mut notation = Self { semicolons, ..Self::default() };
        cells.into_iter().for_each(|cell| notation.learn(cell));
        notation
    }

    /// As `learn`, for the number in a cell that may also hold a unit or a sign, and is then text even in a workbook.
    pub fn learn_within(&mut self, cell: &str, number: &str) {
        let is_typed = self.is_typed;
        self.is_typed &= cell.len() == number.len();
        self.learn(number);
        self.is_typed = is_typed;
    }

    pub fn learn(&mut self, cell: &str) {
        if !cell.bytes().any(|byte| matches!(byte, b'.' | b','))
            || (self.is_typed && cell.parse::<f64>().is_ok())
        {
            return;
        }
        if plain_decimal(cell).is_some() && !may_be_grouped(cell) {
            self.point = true;
            return;
        }
        match (read_as(cell, '.').is_some(), read_as(cell, ',').is_some()) {
            (true, false) => self.point = true,
            (false, true) => self.comma = true,
            _ => {}
        }
    }

    /// With nothing to go by, falls back on the `others` that have the same kind of separator.
    pub fn or(self, others: &[Self]) -> Self {
        let alike =
            others.iter().filter(|other| other.semicolons == self.semicolons && !self.point && !self.comma);
        alike.fold(self, |all, other| Self {
            point: all.point || other.point,
            comma: all.comma || other.comma,
            ..all
        })
    }

    pub fn is_number(text: &str) -> bool {
        read_as(text, '.').or_else(|| read_as(text, ',')).is_some()
    }

    pub fn number(self, text: &str) -> Result<Decimal> {
        if text.len() <= 18
            && let Ok(whole) = text.parse::<i64>()
        {
            return Ok(whole.into());
        }
        if let Some((units, places)) = plain_decimal(text)
            && (self.is_typed || (self.point && !self.comma) || !may_be_grouped(text))
        {
            return Ok(from_fixed(units, places));
        }
        let (digits, places) = match (read_as(text, '.'), read_as(text, ',')) {
            (Some(point), Some(comma)) if point != comma => match (self.point, self.comma) {
                (true, false) => point,
                (false, true) => comma,
                (false, false) if !self.semicolons && !text.contains(',') => point,
                _ => return Err(ambiguous(text.trim())),
            },
            (Some(only), _) | (_, Some(only)) => only,
            _ if text.trim().is_empty() => {
                return Err(Error::new("a number is missing", "fill it in, with 0 for none"));
            }
            _ => {
                let help = "write digits only, such as 1200, 0.5 or 1e3, with no unit or currency";
                return Err(Error::new(format!("{} is not a number", quoted(text)), help));
            }
        };
        let length = digits.trim_start_matches(['-', '0']).len() as i64;
        if length == 0 {
            return Ok(0.into());
        }
        if length - places > MAGNITUDE || places > DECIMALS {
            let help = format!(
                "numbers must be below 1e{MAGNITUDE}, with at most {DECIMALS} decimals; use another unit"
            );
            return Err(Error::new(format!("{} is out of range", quoted(text)), help));
        }
        Ok(from_fixed(digits.parse::<BigInt>().expect("only digits and a sign are kept"), places))
    }

    /// A number that may not be negative.
    pub fn amount(self, text: &str) -> Result<Decimal> {
        non_negative(self.number(text)?, text)
    }

    /// As `amount`, for the number in a cell that may also hold a unit or a sign.
    pub fn amount_within(self, cell: &str, number: &str) -> Result<Decimal> {
        Self { is_typed: self.is_typed && cell.len() == number.len(), ..self }.amount(number)
    }

    /// A whole number that may not be negative. One too large for memory comes out as the largest.
    pub fn count(self, text: &str) -> Result<usize> {
        let number = self.amount(text)?;
        if !number.is_integer() {
            return Err(Error::new(
                format!("{} is not a whole number", quoted(text)),
                "write a count, such as 10",
            ));
        }
        Ok(number.to_usize().unwrap_or(usize::MAX))
    }
}

/// The digits and the number of places of a short number such as `12.5`: the commonest form, read quickly.
fn plain_decimal(text: &str) -> Option<(i64, i64)> {
    let point = text.bytes().position(|byte| byte == b'.').filter(|_| (2..=18).contains(&text.len()))?;
    let mut digits = text[..point].bytes().chain(text[point + 1..].bytes());
    let units = digits
        .try_fold(0, |units, byte| byte.is_ascii_digit().then(|| 10 * units + i64::from(byte - b'0')))?;
    Some((units, (text.len() - point - 1) as i64))
}

/// Whether the point in a plain decimal could stand between thousands.
pub(super) fn may_be_grouped(text: &str) -> bool {
    matches!(text.as_bytes(), [b'1'..=b'9', .., b'.', _, _, _] if text.len() <= "123.456".len())
}

fn ambiguous(text: &str) -> Error {
    let (whole, decimal) = (text.replace([',', '.'], ""), text.replace(',', "."));
    Error::new(
        format!("{} could be {whole} or {decimal}, and no other number settles which", quoted(text)),
        format!("write {whole} for the first, or {text}0 for the second"),
    )
}

/// The signed digits and the number of places, if the text is a number with this decimal mark.
fn read_as(text: &str, mark: char) -> Option<(String, i64)> {
    let text = text.trim();
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (text, exponent) = match text.split_once(['e', 'E']) {
        Some((text, exponent)) => (text, Some(i64::from(exponent.parse::<i32>().ok()?))),
        None => (text, None),
    };
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let mut digits = sign.to_owned();
    match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => digits += whole,
        Some(separator) if GROUP_SEPARATORS.contains(&separator) => {
            let groups: Vec<&str> = whole.split(separator).collect();
            let (first, middle, last) = (groups[0], &groups[1..groups.len() - 1], groups[groups.len() - 1]);
            // Indian grouping has pairs in the middle: 12,34,567.
            let is_grouped = (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && (middle.iter().all(|group| group.len() == 3)
                    || separator == ',' && first.len() < 3 && middle.iter().all(|group| group.len() == 2));
            if !is_grouped || exponent.is_some() || !groups.iter().all(|group| is_digits(group)) {
                return None;
            }
            digits.extend(groups);
        }
        Some(_) => return None,
    }
    digits += fraction;
    (is_digits(fraction) && digits.len() > sign.len())
        .then(|| (digits, fraction.len() as i64 - exponent.unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::decimal::plain;

    fn read(text: &str, others: &[&str], semicolons: bool) -> Option<String> {
        Notation::of(others.iter().copied(), semicolons).number(text).ok().map(|number| plain(&number))
    }

    #[test]
    fn numbers_that_speak_for_themselves() {
        let cases = [
            ("1e3", "1000"),
            ("1,5E-3", "0.0015"),
            (" +12 ", "12"),
            ("\u{2212}4", "-4"),
            ("0,125", "0.125"),
            (".5", "0.5"),
            ("1,234.5", "1234.5"),
            ("1.234,5", "1234.5"),
            ("1.234.567", "1234567"),
            ("12,34,567", "1234567"),
            ("1\u{a0}234,567", "1234.567"),
            ("1'234", "1234"),
            ("1234,567", "1234.567"),
            ("0e999999", "0"),
            ("0.1000000000000000055511151231257827", "0.1000000000000000055511151231257827"),
        ];
        for (text, value) in cases {
            assert_eq!(read(text, &[], true).as_deref(), Some(value), "{text}");
        }
    }

    #[test]
    fn other_numbers_settle_an_ambiguous_one() {
        assert_eq!(read("1,234", &["2.5"], true).as_deref(), Some("1234"));
        assert_eq!(read("1,234", &["2,5"], false).as_deref(), Some("1.234"));
        assert_eq!(read("1.234", &["2,5"], true).as_deref(), Some("1234"));
        assert_eq!(read("1.234", &[], false).as_deref(), Some("1.234"));
        assert_eq!(read("1.234", &[], true), None);
        assert_eq!(read("1,234", &["7", "5,678"], false), None);
        assert_eq!(read("1,234", &["2.5", "2,5"], false), None);
    }

    #[test]
    fn the_rest_is_refused() {
        for text in [
            "",
            "NaN",
            "inf",
            "1e30",
            "1e-999",
            "1e99999999999",
            "12 GB",
            "1,23,4",
            "1 2",
            "-",
            ".",
            "e5",
            "1..2",
        ] {
            assert_eq!(read(text, &[], false), None, "{text}");
        }
    }
}
