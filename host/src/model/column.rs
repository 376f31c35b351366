//! Long lists of exact numbers, held as small integers where they fit.

use super::decimal::{Decimal, from_fixed};
use super::value::{MOST_PLACES, Value};

/// Numbers that are all whole at a common number of decimal places take 0, 4 or 8 bytes each.
#[derive(Debug, Default)]
pub(crate) struct Column {
    len: usize,
    /// Integers count in units of 10 to the power of minus this.
    places: i64,
    store: Store,
}

#[derive(Debug)]
enum Store {
    Same(i64),
    Narrow(Vec<u32>),
    Wide(Vec<i64>),
    Exact(Vec<Decimal>),
}

impl Default for Store {
    fn default() -> Self {
        Self::Same(0)
    }
}

impl Column {
    pub fn repeated(value: i64, len: usize) -> Self {
        Self { len, places: 0, store: Store::Same(value) }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// If true, all its numbers are equal.
    pub fn is_uniform(&self) -> bool {
        matches!(self.store, Store::Same(_))
    }

    #[inline]
    pub fn get(&self, at: usize) -> Value<'_> {
        debug_assert!(at < self.len);
        let units = match &self.store {
            Store::Same(units) => *units,
            Store::Narrow(all) => all[at].into(),
            Store::Wide(all) => all[at],
            Store::Exact(all) => return Value::Exact(&all[at]),
        };
        Value::Fixed { units, places: self.places }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value<'_>> + Clone {
        (0..self.len).map(|at| self.get(at))
    }

    #[inline]
    pub fn push<'a>(&mut self, value: impl Into<Value<'a>>) {
        let value = value.into();
        match (value, &mut self.store) {
            (Value::Fixed { units, places }, Store::Same(same))
                if (units, places) == (*same, self.places) => {}
            (Value::Fixed { units: units @ 0..=0xffff_ffff, places }, Store::Narrow(all))
                if places == self.places =>
            {
                all.push(units as u32);
            }
            _ => self.push_any(value),
        }
        self.len += 1;
    }

    fn push_any(&mut self, value: Value<'_>) {
        let Some(units) = self.make_room(value) else {
            if !matches!(self.store, Store::Exact(_)) {
                self.store = Store::Exact(self.iter().map(Value::decimal).collect());
            }
            if let Store::Exact(all) = &mut self.store {
                all.push(value.decimal());
            }
            return;
        };
        match (&mut self.store, u32::try_from(units)) {
            (Store::Same(same), _) if self.len == 0 || *same == units => *same = units,
            (Store::Narrow(all), Ok(units)) => all.push(units),
            (Store::Wide(all), _) => all.push(units),
            _ => self.store = Store::of(self.integers().chain([units])),
        }
    }

    /// The value in this column's units, which become finer if it needs that. `None` if integers will not do.
    fn make_room(&mut self, value: Value<'_>) -> Option<i64> {
        if matches!(self.store, Store::Exact(_)) {
            return None;
        }
        let places = if value.held_places() > self.places { value.places().unwrap_or(0) } else { 0 };
        if places > self.places {
            let factor = (places <= MOST_PLACES).then(|| 10i64.pow((places - self.places) as u32))?;
            self.integers().try_for_each(|units| units.checked_mul(factor).map(drop))?;
            self.store = match self.store {
                Store::Same(units) => Store::Same(units.saturating_mul(factor)),
                _ => Store::of(self.integers().map(|units| units * factor)),
            };
            self.places = places;
        }
        value.to_fixed(self.places)?.try_into().ok()
    }

    /// It is empty for a column of exact decimals.
    fn integers(&self) -> impl Iterator<Item = i64> + Clone {
        self.iter().map_while(|value| match value {
            Value::Fixed { units, .. } => Some(units),
            Value::Exact(_) => None,
        })
    }

    pub fn sum(&self) -> Decimal {
        match &self.store {
            Store::Same(units) => from_fixed(i128::from(*units) * self.len as i128, self.places),
            Store::Exact(all) => all.iter().sum(),
            _ => from_fixed(self.integers().map(i128::from).sum::<i128>(), self.places),
        }
    }

    /// The exact sum of the numbers in each of `groups` groups, given the group of each number in turn.
    pub fn sums_by(&self, groups: usize, group_of: impl Iterator<Item = usize>) -> Vec<Decimal> {
        self.sums_of(groups, group_of.enumerate())
    }

    /// The same for entries that each give a number's place and a group to count it in.
    pub fn sums_of(&self, groups: usize, entries: impl Iterator<Item = (usize, usize)>) -> Vec<Decimal> {
        let (mut small, mut large) = (vec![0i128; groups], vec![Decimal::default(); groups]);
        entries.for_each(|(at, group)| match self.get(at) {
            Value::Fixed { units, .. } => small[group] += i128::from(units),
            Value::Exact(number) => large[group] += number,
        });
        small.into_iter().zip(large).map(|(units, large)| from_fixed(units, self.places) + large).collect()
    }
}

impl Store {
    fn of(integers: impl Iterator<Item = i64> + Clone) -> Self {
        let narrow = integers.clone().map(u32::try_from).collect::<Result<_, _>>();
        narrow.map_or_else(|_| Self::Wide(integers.collect()), Self::Narrow)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn every_mix_of_numbers_comes_back_exactly() {
        let texts = "0 1 1 1 7 1.50 0.001 -2 4294967295 4294967296 1e3 9e18 1e29 1e-18 1e-19 0.1234567890123456789012";
        let numbers: Vec<Decimal> = texts.split(' ').map(|text| text.parse().unwrap()).collect();
        let mut random = Random::new(1);
        for _ in 0..3000 {
            let (choices, mut column) = (1 + random.below(numbers.len()), Column::default());
            let pushed: Vec<Decimal> =
                (0..random.below(7)).map(|_| numbers[random.below(choices)].clone()).collect();
            pushed.iter().for_each(|number| column.push(number));
            assert_eq!(column.iter().map(Value::decimal).collect::<Vec<_>>(), pushed);
            assert_eq!(column.sum(), pushed.iter().sum::<Decimal>());
            assert_eq!(
                column.sums_by(2, (0..pushed.len()).map(|at| at % 2))[0],
                pushed.iter().step_by(2).sum::<Decimal>()
            );
            for (value, number) in column.iter().zip(&pushed) {
                let exact = Value::Exact(number);
                assert_eq!(value.places(), exact.places());
                [-2, 0, 2, 25].into_iter().for_each(|at| assert_eq!(value.to_fixed(at), exact.to_fixed(at)));
            }
        }
    }

    #[test]
    fn everyday_numbers_stay_small() {
        let mut column = Column::default();
        (0..3).for_each(|_| column.push(&Decimal::from(5)));
        assert!(matches!(column.store, Store::Same(5)));
        column.push(&from_fixed(2500, 3));
        assert!(matches!(&column.store, Store::Narrow(all) if all == &[50, 50, 50, 25]));
    }
}
