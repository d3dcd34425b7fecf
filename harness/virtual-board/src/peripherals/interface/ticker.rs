//! Counts the ticks of a clock that does not follow from the core's, such as LSI.

use crate::time::{Moment, NANOS, NEVER};

#[derive(Clone, Copy, Default)]
pub struct Ticker {
    /// Zero while it stands still.
    hz: u64,
    /// The time and the count when the rate last changed.
    since_nanos: u64,
    before: u64,
}

impl Ticker {
    pub fn count(&self, now: Moment) -> u64 {
        self.before + (u128::from(now.nanos().saturating_sub(self.since_nanos)) * u128::from(self.hz) / NANOS) as u64
    }

    pub fn set_rate(&mut self, hz: u64, now: Moment) {
        if hz != self.hz {
            *self = Self { hz, since_nanos: now.nanos(), before: self.count(now) };
        }
    }

    /// The first cycle in which it has reached `count`, unless a clock changes before.
    pub fn cycle_at(&self, count: u64, now: Moment) -> u64 {
        if self.hz == 0 || count == NEVER {
            return NEVER;
        }
        let nanos = (u128::from(count.saturating_sub(self.before)) * NANOS).div_ceil(self.hz.into());
        now.cycle_at(u64::try_from(nanos).unwrap_or(NEVER).saturating_add(self.since_nanos))
    }
}
