//! Numbers as a page shows them: rounded, and with their thousands marked.
//!
//! These functions take a value or a reference, as a template may pass either.

use std::borrow::Borrow;

/// A number keeps this many digits, and all of those before its point.
const DIGITS: i32 = 4;
/// A number outside this range is written with an exponent.
const PLAIN: std::ops::Range<f64> = 1e-6..1e15;
const GROUP_DIGITS: usize = 3;

pub(crate) fn figure(value: impl Borrow<f64>) -> String {
    let value = *value.borrow();
    let (size, sign) = (value.abs(), if value < 0.0 { "−" } else { "" });
    if size == 0.0 {
        return "0".to_owned();
    }
    if !PLAIN.contains(&size) {
        return format!("{sign}{size:.*e}", DIGITS as usize - 1);
    }
    let digits = format!("{size:.*}", (DIGITS - 1 - size.log10().floor() as i32).max(0) as usize);
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let mut text = sign.to_owned();
    for (at, digit) in whole.char_indices() {
        text.extend((at > 0 && (whole.len() - at) % GROUP_DIGITS == 0).then_some(','));
        text.push(digit);
    }
    match fraction.trim_end_matches('0') {
        "" => text,
        fraction => format!("{text}.{fraction}"),
    }
}

/// A size with its unit, if it has one. One in decimal units of bytes is given in the one that suits it.
pub(crate) fn with_unit(size: f64, unit: Option<&str>) -> String {
    const BYTE_UNITS: [&str; 7] = ["B", "kB", "MB", "GB", "TB", "PB", "EB"];
    const STEP: f64 = 1000.0;
    let Some(unit) = unit else { return figure(size) };
    let Some(own) = BYTE_UNITS.iter().position(|&known| known == unit).filter(|_| size > 0.0) else {
        return format!("{} {unit}", figure(size));
    };
    let counted_in = |other: usize| size * STEP.powi(own as i32 - other as i32);
    let best = (0..BYTE_UNITS.len()).rfind(|&other| counted_in(other) >= 1.0).unwrap_or(0);
    format!("{} {}", figure(counted_in(best)), BYTE_UNITS[best])
}

/// A rise has a plus sign.
pub(crate) fn signed(value: impl Borrow<f64>) -> String {
    format!("{}{}", if *value.borrow() > 0.0 { "+" } else { "" }, figure(value))
}

/// A share of 0 or more. Rounding never makes it none or all.
pub(crate) fn percent(share: impl Borrow<f64>) -> String {
    let share = *share.borrow();
    match (1000.0 * share).round() / 10.0 {
        0.0 if share > 0.0 => "under 0.1%".to_owned(),
        100.0 if share < 1.0 => "99.9%".to_owned(),
        100.0 if share > 1.0 => "100.1%".to_owned(),
        f64::INFINITY => "∞".to_owned(),
        rounded => figure(rounded) + "%",
    }
}

pub(crate) fn whole(count: impl Borrow<usize>) -> String {
    figure(*count.borrow() as f64)
}

/// "1 copy", "1,200 copies".
pub(crate) fn several(count: impl Borrow<usize>, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if *count.borrow() == 1 => format!("1 {noun}"),
        Some(stem) => format!("{} {stem}ies", whole(count)),
        None => format!("{} {noun}s", whole(count)),
    }
}

/// The length of a bar, in percent of the longest.
pub(crate) fn length(value: f64, longest: f64) -> f32 {
    if longest > 0.0 { ((1000.0 * value / longest).round() / 10.0).clamp(0.0, 100.0) as f32 } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_does_not_mislead() {
        let figures = [-0.0, 0.000_123_46, 12.5, 999.96, -1_234_567.4, 2e20].map(figure);
        assert_eq!(figures, ["0", "0.0001235", "12.5", "1,000", "−1,234,567", "2.000e20"]);
        let shares = [0.0, 1e-9, 0.256, 0.999_99, 1.0, 1.000_01].map(percent);
        assert_eq!(shares, ["0%", "under 0.1%", "25.6%", "99.9%", "100%", "100.1%"]);
    }

    #[test]
    fn only_bytes_change_their_unit() {
        let sizes = [0.0, 2.08e-7, 3.481e-6, 0.5, 1.0, 8_340_717.0].map(|size| with_unit(size, Some("GB")));
        assert_eq!(sizes, ["0 GB", "208 B", "3.481 kB", "500 MB", "1 GB", "8.341 PB"]);
        assert_eq!([Some("rows"), None].map(|unit| with_unit(2000.0, unit)), ["2,000 rows", "2,000"]);
    }
}
