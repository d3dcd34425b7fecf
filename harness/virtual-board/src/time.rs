//! The board's time, which the models count in cycles of the core since power-up.

/// The time of an event that is not going to happen.
pub const NEVER: u64 = u64::MAX;

/// The nanoseconds in a second.
pub const NANOS: u128 = 1_000_000_000;

/// The present moment, with the clock rate that turns its cycles into seconds.
#[derive(Clone, Copy)]
pub struct Moment {
    pub cycles: u64,
    pub core_hz: u64,
    pub epoch: Epoch,
}

/// When the core's clock last changed its rate, by both measures of time.
#[derive(Clone, Copy, Default)]
pub struct Epoch {
    pub cycles: u64,
    pub nanos: u64,
}

impl Moment {
    /// The time since power-up, for what runs on a clock of its own.
    pub fn nanos(self) -> u64 {
        let cycles = u128::from(self.cycles.saturating_sub(self.epoch.cycles));
        self.epoch.nanos + (cycles * NANOS / u128::from(self.core_hz)) as u64
    }

    /// The first cycle by which [`nanos`](Self::nanos) has come, unless the core's clock changes before.
    pub fn cycle_at(self, nanos: u64) -> u64 {
        if nanos == NEVER {
            return NEVER;
        }
        let cycles = (u128::from(nanos.saturating_sub(self.epoch.nanos)) * u128::from(self.core_hz)).div_ceil(NANOS);
        u64::try_from(cycles).unwrap_or(NEVER).saturating_add(self.epoch.cycles).max(self.cycles)
    }

    /// The cycles in so many microseconds.
    pub fn cycles_in(self, micros: u64) -> u64 {
        self.core_hz * micros / 1_000_000
    }

    /// The time so many microseconds later.
    pub fn after_micros(self, micros: u64) -> u64 {
        self.cycles + self.cycles_in(micros)
    }
}
