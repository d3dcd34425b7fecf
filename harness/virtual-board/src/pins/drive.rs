//! What a pin is driven with.

use crate::time::NEVER;

/// The time of one of [`Drive::Bits`] is in cycles with so many binary places, as it may follow another clock.
pub const BIT_TIME_SHIFT: u32 = 16;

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
    /// The bits of `levels` from the lowest on, each for the time `bit`. The last one stays.
    Bits {
        start: u64,
        bit: u64,
        levels: u32,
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
            Self::Bits { start, bit, levels } => (levels >> bit_at(now.saturating_sub(start), bit)) & 1 != 0,
        }
    }

    /// Its first edge after `now`.
    pub fn next_edge(self, now: u64) -> u64 {
        if let Self::Bits { start, bit, levels } = self {
            let index = bit_at(now.saturating_sub(start), bit);
            let edge = (index..32).find(|later| ((levels >> later) ^ (levels >> index)) & 1 != 0);
            return edge.map_or(NEVER, |edge| start + (edge * bit).div_ceil(1 << BIT_TIME_SHIFT));
        }
        let Self::Wave { phase, period, high } = self else { return NEVER };
        let into = (now + period - phase) % period;
        now + if into < high { high } else { period } - into
    }
}

/// Which of 32 bits is on the line after so many cycles.
fn bit_at(cycles: u64, bit: u64) -> u64 {
    (cycles.saturating_mul(1 << BIT_TIME_SHIFT) / bit).min(31)
}
