//! The temperature of one anneal.
//!
//! The schedule is of how often an uphill change is taken, and the temperature is steered to follow it. No fixed
//! range of temperatures suits both loose and tight problems, but one range of rates does.

use super::run::Run;
use crate::random::{Random, decay};

/// One uphill change for each try.
const ALWAYS: i32 = 1 << 20;
/// The temperature is corrected after about this many uphill changes, and after fewer at first.
const WINDOW: u8 = 16;

pub(super) struct Schedule {
    /// The progress of the run at which it began and at which it ends.
    span: (u64, u64),
    /// The rate of uphill changes at both ends, in 256ths of an octave below `ALWAYS`, and the rate now.
    octaves: (u16, u16),
    rate: i32,
    temperature: i64,
    /// Uphill changes in this window, times `ALWAYS`: as scheduled, and as taken.
    due: i32,
    taken: i32,
    windows: u8,
}

impl Schedule {
    /// `hot` and `cold` are in tenths of an octave below one uphill change for each try. `temperature` is a guess.
    pub fn new(span: (u64, u64), (hot, cold): (u32, u32), temperature: i64) -> Self {
        let octaves = ((hot * 256 / 10) as u16, (cold * 256 / 10) as u16);
        Self { span, octaves, rate: 0, temperature, due: 0, taken: 0, windows: 0 }
    }

    pub fn is_over(&self, run: &Run<'_>) -> bool {
        run.progress() >= self.span.1
    }

    /// Sets the rate for this step, and returns how many 1024ths are done. It must not be over.
    pub fn follow(&mut self, run: &Run<'_>) -> i64 {
        let ((start, end), (hot, cold)) = (self.span, self.octaves);
        let done = (run.progress().saturating_sub(start) * 1024 / (end - start)) as u32;
        self.rate =
            decay(ALWAYS.into(), u32::from(hot) + u32::from(cold.saturating_sub(hot)) * done / 1024) as i32;
        done.into()
    }

    /// What the next try has to stay below.
    #[inline]
    pub fn bound(&self, random: &mut Random) -> i64 {
        random.exponential(self.temperature)
    }

    #[inline]
    pub fn note_try(&mut self, went_uphill: bool) {
        self.taken += if went_uphill { ALWAYS } else { 0 };
        self.due += self.rate;
        if self.due + self.taken >= 2 * i32::from((1 + self.windows).min(WINDOW)) * ALWAYS {
            self.correct_temperature();
        }
    }

    /// Corrects boldly at first, when the temperature is only a guess.
    fn correct_temperature(&mut self) {
        self.windows = (self.windows + 1).min(24);
        let error = i64::from((self.due - self.taken) / ((self.due + self.taken) / 256));
        let correction = (self.temperature >> 8) * error / i64::from(self.windows / 3).max(2);
        self.temperature = (self.temperature + correction).clamp(1 << 8, 1 << 52);
        (self.due, self.taken) = (0, 0);
    }
}
