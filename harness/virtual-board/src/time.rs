//! The board's time, which the models count in cycles of the core since power-up.

/// The time of an event that is not going to happen.
pub const NEVER: u64 = u64::MAX;

/// The present moment, with the clock rate that turns its cycles into seconds.
#[derive(Clone, Copy)]
pub struct Moment {
    pub cycles: u64,
    pub core_hz: u64,
}

impl Moment {
    /// The cycles in so many microseconds.
    pub fn cycles_in(self, micros: u64) -> u64 {
        self.core_hz * micros / 1_000_000
    }

    /// The time so many microseconds later.
    pub fn after_micros(self, micros: u64) -> u64 {
        self.cycles + self.cycles_in(micros)
    }
}
