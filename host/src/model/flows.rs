//! Rows of access or of traffic.

use super::column::Column;
use super::value::Value;

/// Rows in the order that they were given, as columns. No amount is 0.
#[derive(Debug, Default)]
pub(crate) struct Flows {
    senders: Vec<u32>,
    receivers: Vec<u32>,
    amounts: Column,
}

#[derive(Clone, Copy)]
pub(crate) struct Flow<'a> {
    pub from: usize,
    pub to: usize,
    pub amount: Value<'a>,
}

impl Flows {
    pub fn with_capacity(rows: usize) -> Self {
        Self { senders: Vec::with_capacity(rows), receivers: Vec::with_capacity(rows), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.senders.len()
    }

    /// A row with an amount of 0 is left out.
    #[inline(always)]
    pub fn push<'a>(&mut self, from: usize, to: usize, amount: impl Into<Value<'a>>) {
        let amount = amount.into();
        if !amount.is_zero() {
            self.senders.push(from as u32);
            self.receivers.push(to as u32);
            self.amounts.push(amount);
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Flow<'_>> + Clone {
        let ends = self.senders.iter().zip(&self.receivers);
        ends.zip(self.amounts.iter()).map(|((&from, &to), amount)| Flow {
            from: from as usize,
            to: to as usize,
            amount,
        })
    }

    pub fn senders(&self) -> &[u32] {
        &self.senders
    }

    pub fn receivers(&self) -> &[u32] {
        &self.receivers
    }

    pub fn amounts(&self) -> &Column {
        &self.amounts
    }
}
