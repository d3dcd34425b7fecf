//! What a pin is driven with.

use crate::time::NEVER;

/// A peripheral says this once for a whole waveform, so that only edges which something watches cost an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    Level(bool),
    /// High for `high` cycles in every `period`, with `0 < high < period`. It rises at `phase`, which is less
    /// than `period`, and at each multiple of `period` after that.
    Wave {
        phase: u64,
        period: u64,
        high: u64,
    },
}

impl Drive {
    /// High for `high` cycles in every `period`, with one of its rising edges at `rises_at`.
    pub fn wave(rises_at: u64, period: u64, high: u64) -> Self {
        if high == 0 || high >= period {
            Self::Level(high != 0)
        } else {
            Self::Wave { phase: rises_at % period, period, high }
        }
    }

    pub fn level_at(self, now: u64) -> bool {
        match self {
            Self::Level(level) => level,
            Self::Wave { phase, period, high } => (now + period - phase) % period < high,
        }
    }

    /// Its first edge after `now`.
    pub fn next_edge(self, now: u64) -> u64 {
        let Self::Wave { phase, period, high } = self else { return NEVER };
        let into = (now + period - phase) % period;
        now + if into < high { high } else { period } - into
    }
}
