//! One exact number out of a column, which needs no allocation.

use std::fmt::{self, Display};

use bigdecimal::ToPrimitive;

use super::decimal::{self, Decimal, Zero, from_fixed};

/// The most decimal places of a number that is held as an integer. Ten to this power fits an `i64`.
pub(crate) const MOST_PLACES: i64 = 18;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value<'a> {
    /// `units` times 10 to the power of minus `places`, which is from 0 to `MOST_PLACES`.
    Fixed {
        units: i64,
        places: i64,
    },
    Exact(&'a Decimal),
}

impl From<i64> for Value<'_> {
    #[inline]
    fn from(units: i64) -> Self {
        Self::Fixed { units, places: 0 }
    }
}

impl<'a> From<&'a Decimal> for Value<'a> {
    fn from(number: &'a Decimal) -> Self {
        let (units, places) = number.as_bigint_and_scale();
        match (units.to_i64(), places) {
            (Some(units), 0..=MOST_PLACES) => Self::Fixed { units, places },
            _ => Self::Exact(number),
        }
    }
}

impl Value<'_> {
    pub fn decimal(self) -> Decimal {
        match self {
            Self::Fixed { units, places } => from_fixed(units, places),
            Self::Exact(number) => number.clone(),
        }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        match self {
            Self::Fixed { units, .. } => units == 0,
            Self::Exact(number) => number.is_zero(),
        }
    }

    /// The decimal places that it is held at, trailing zeros included.
    #[inline]
    pub fn held_places(self) -> i64 {
        match self {
            Self::Fixed { places, .. } => places,
            Self::Exact(number) => number.fractional_digit_count(),
        }
    }

    /// The fewest places that hold it, which are negative if it ends in zeros. `None` for 0.
    pub fn places(self) -> Option<i64> {
        match self {
            _ if self.is_zero() => None,
            Self::Fixed { mut units, mut places } => {
                while units % 10 == 0 {
                    (units, places) = (units / 10, places - 1);
                }
                Some(places)
            }
            Self::Exact(number) => Some(number.normalized().fractional_digit_count()),
        }
    }

    /// It times 10 to the power of `places`, rounded down; `None` if that is past 128 bits.
    #[inline]
    pub fn to_fixed(self, places: i64) -> Option<i128> {
        let shift = places - self.held_places();
        let factor = || 10i64.pow(shift.unsigned_abs() as u32);
        match self {
            Self::Fixed { units, .. } if (0..=MOST_PLACES).contains(&shift) => {
                Some(i128::from(units) * i128::from(factor()))
            }
            Self::Fixed { units, .. } if (-MOST_PLACES..0).contains(&shift) => {
                Some(units.div_euclid(factor()).into())
            }
            Self::Fixed { .. } => decimal::to_fixed(&self.decimal(), places),
            Self::Exact(number) => decimal::to_fixed(number, places),
        }
    }

    /// Near enough for sizing and drawing.
    #[inline]
    pub fn approximate(self) -> f64 {
        match self {
            Self::Fixed { units, places: 0 } => units as f64,
            Self::Fixed { units, places } => units as f64 / 10i64.pow(places as u32) as f64,
            Self::Exact(number) => decimal::approximate(number),
        }
    }
}

/// Every digit, with no exponent and no trailing zeros.
impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed { units, places: 0 } => write!(f, "{units}"),
            _ => f.write_str(&decimal::plain(&self.decimal())),
        }
    }
}

/// The fewest places that hold all the values exactly. It is negative if all end in zeros.
pub(crate) fn places<'a>(values: impl IntoIterator<Item: Into<Value<'a>>>) -> Option<i64> {
    let finer = |most: Option<i64>, value: Value<'_>| {
        if Some(value.held_places()) > most { most.max(value.places()) } else { most }
    };
    values.into_iter().map(Into::into).fold(None, finer)
}

/// An exact sum of products that stays off the heap while the numbers are of everyday size.
#[derive(Default)]
pub(crate) struct Sum {
    /// By number of places.
    small: [i128; 16],
    large: Decimal,
}

impl Sum {
    #[inline]
    pub fn add_product(&mut self, a: Value<'_>, b: Value<'_>) {
        if let (Value::Fixed { units: a_units, .. }, Value::Fixed { units: b_units, .. }) = (a, b)
            && let Some(small) = self.small.get_mut((a.held_places() + b.held_places()) as usize)
            && let Some(sum) = small.checked_add(i128::from(a_units) * i128::from(b_units))
        {
            *small = sum;
        } else {
            self.large += a.decimal() * b.decimal();
        }
    }

    pub fn total(self) -> Decimal {
        let parts = (0..).zip(self.small).filter(|&(_, units)| units != 0);
        parts.fold(self.large, |sum, (places, units)| sum + from_fixed(units, places))
    }
}
