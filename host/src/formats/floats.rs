//! Arrays of floats as exact decimals.

use crate::error::{Error, Result};
use crate::model::decimal::{Decimal, from_fixed};
use crate::model::draft::non_negative;
use crate::model::number::Number;
use crate::model::value::{MOST_PLACES, Value};

/// The decimal places at which an array's largest number has as many digits as any float holds.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    places: i64,
    /// 10 to the power of `places` as two factors, since it can be too large for one.
    factors: [f64; 2],
}

impl Grid {
    /// Refuses what is no amount, with the error that it would get in a file. `place` names an index.
    pub fn of(amounts: &[f64], place: impl Fn(usize) -> String) -> Result<Self> {
        let is_bad = |amount: &f64| amount.is_nan() || *amount < 0.0;
        let largest = || (0..amounts.len()).max_by(|&a, &b| amounts[a].total_cmp(&amounts[b]));
        let read = |at: usize| {
            let number = Number::try_from(amounts[at])
                .and_then(|number| non_negative(number.0, &amounts[at].to_string()));
            number.map_err(|error: Error| error.at(place(at)))
        };
        let largest =
            amounts.iter().position(is_bad).or_else(largest).map(read).transpose()?.unwrap_or_default();
        let places = i64::from(f64::DIGITS) - (largest.digits() as i64 - largest.fractional_digit_count());
        let half = if places > f64::MAX_10_EXP.into() { places / 2 } else { 0 };
        Ok(Self { places, factors: [half, places - half].map(|power| libm::exp10(power as f64)) })
    }

    /// Calls `take` with the nearest number on the grid. One of everyday size needs no allocation.
    pub fn with<T>(self, amount: f64, take: impl FnOnce(Value<'_>) -> T) -> T {
        match self.nearest(amount) {
            (units, places @ 0..=MOST_PLACES) => take(Value::Fixed { units, places }),
            (units, places) => take(Value::Exact(&from_fixed(units, places))),
        }
    }

    pub fn decimal(self, amount: f64) -> Decimal {
        self.with(amount, |value| value.decimal())
    }

    /// Its units and places, with no zeros at the end of its fraction.
    fn nearest(self, amount: f64) -> (i64, i64) {
        if self.places >= 0 && amount == amount as i64 as f64 {
            return (amount as i64, 0);
        }
        let (mut units, mut places) =
            (libm::round(amount * self.factors[0] * self.factors[1]) as i64, self.places);
        while places > 0 && units % 10 == 0 {
            (units, places) = (units / 10, places - 1);
        }
        (units, places)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::decimal::plain;
    use crate::random::Random;

    fn read(amounts: &[f64]) -> Result<Vec<Decimal>> {
        let grid = Grid::of(amounts, |at| format!("entry {at}"))?;
        Ok(amounts.iter().map(|&amount| grid.decimal(amount)).collect())
    }

    #[test]
    fn short_decimals_come_back_as_they_were_written() {
        let mut random = Random::new(1);
        for power in -300..20 {
            let texts =
                [(); 8].map(|()| format!("{}e{}", random.below(1_000_000), power + random.below(5) as i64));
            let floats = texts.each_ref().map(|text| text.parse().unwrap());
            assert_eq!(read(&floats).unwrap(), texts.map(|text| text.parse::<Decimal>().unwrap()));
        }
    }

    #[test]
    fn digits_count_from_the_largest() {
        let texts = Vec::from_iter(read(&[1000.0, 1.0 / 3.0, 1e-20, -0.0]).unwrap().iter().map(plain));
        assert_eq!(texts, ["1000", "0.33333333333", "0", "0"]);
    }

    #[test]
    fn what_is_no_amount_is_refused() {
        let cases = [
            (f64::NAN, "not a number"),
            (f64::INFINITY, "not a number"),
            (-0.5, "negative"),
            (1e30, "range"),
        ];
        for (bad, why) in cases {
            let error = read(&[1.0, bad, 2.0]).unwrap_err().to_string();
            assert!(error.starts_with("entry 1: ") && error.contains(why), "{error}");
        }
    }
}
