//! Exact decimal numbers, and their way to and from fixed point.

use bigdecimal::num_bigint::BigInt;
pub(crate) use bigdecimal::{BigDecimal as Decimal, Signed, Zero};
use bigdecimal::{RoundingMode, ToPrimitive};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

/// `units` times 10 to the power of minus `places`.
pub(crate) fn from_fixed(units: impl Into<BigInt>, places: i64) -> Decimal {
    Decimal::new(units.into(), places)
}

/// `value` times 10 to the power of `places`, rounded down; `None` if that is past 128 bits.
pub(crate) fn to_fixed(value: &Decimal, places: i64) -> Option<i128> {
    let (units, own_places) = value.as_bigint_and_scale();
    if let (Some(units), Ok(shift)) = (units.to_i64(), u32::try_from(places - own_places))
        && shift <= 18
    {
        return Some(i128::from(units) * i128::from(10i64.pow(shift)));
    }
    value.with_scale_round(places, RoundingMode::Floor).as_bigint_and_scale().0.to_i128()
}

/// Near enough for sizing and drawing.
pub(crate) fn approximate(value: &Decimal) -> f64 {
    let (units, places) = value.as_bigint_and_scale();
    match (units.to_i64(), places) {
        (Some(units), 0) => units as f64,
        (Some(units), 1..=18) => units as f64 / 10i64.pow(places as u32) as f64,
        _ => value.to_f64().unwrap_or(0.0),
    }
}

/// The significant digits of a quotient, and of a sum of quotients, which hides their rounding.
const QUOTIENT_DIGITS: u64 = 40;
const SUM_DIGITS: u64 = 20;

pub(crate) fn quotient(dividend: &Decimal, divisor: &Decimal) -> Decimal {
    (dividend / divisor).with_prec(QUOTIENT_DIGITS)
}

/// For a sum of quotients: two that are equal as fractions come out equal.
pub(crate) fn shortened(sum: Decimal) -> Decimal {
    sum.with_prec(SUM_DIGITS).normalized()
}

/// Every digit, with no exponent and no trailing zeros.
pub(crate) fn plain(value: &Decimal) -> String {
    value.normalized().to_plain_string()
}

/// Writes a decimal into JSON as a number with all its digits.
pub(crate) struct Exact<'a>(pub &'a Decimal);

impl Serialize for Exact<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(plain(self.0)).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}
