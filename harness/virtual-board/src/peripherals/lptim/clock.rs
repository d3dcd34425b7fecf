//! A clock that need not divide the core's.

use crate::time::NEVER;

pub struct KernelClock {
    /// Zero while it stands still.
    hz: u64,
    core_hz: u64,
    /// At `since` it was this many parts in `core_hz` of the way to its next edge.
    since: u64,
    fraction: u64,
}

impl Default for KernelClock {
    fn default() -> Self {
        Self { hz: 0, core_hz: 1, since: 0, fraction: 0 }
    }
}

impl KernelClock {
    /// Moves on to `now`, and gives the edges on the way.
    pub fn advance(&mut self, now: u64) -> u64 {
        let elapsed = now - std::mem::replace(&mut self.since, now);
        let parts = u128::from(elapsed) * u128::from(self.hz) + u128::from(self.fraction);
        self.fraction = (parts % u128::from(self.core_hz)) as u64;
        (parts / u128::from(self.core_hz)) as u64
    }

    pub fn set_rates(&mut self, hz: u64, core_hz: u64) {
        self.fraction = (u128::from(self.fraction) * u128::from(core_hz) / u128::from(self.core_hz)) as u64;
        (self.hz, self.core_hz) = (hz, core_hz);
    }

    /// When it has had so many more edges, which must be one at least.
    pub fn time_of(&self, edges: u64) -> u64 {
        if self.hz == 0 { NEVER } else { self.since + (edges * self.core_hz - self.fraction).div_ceil(self.hz) }
    }

    /// The core's cycles in so many edges, if that is a whole number.
    pub fn whole_cycles(&self, edges: u64) -> Option<u64> {
        ((edges * self.core_hz).checked_rem(self.hz)? == 0).then(|| edges * self.core_hz / self.hz)
    }
}
