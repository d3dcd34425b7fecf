//! One capture/compare channel, and its reference signal OCxREF.

use super::counter::Counter;

// OCxM.
const SET_ON_MATCH: u32 = 1;
const CLEAR_ON_MATCH: u32 = 2;
const TOGGLE: u32 = 3;
const FORCED_LOW: u32 = 4;
const FORCED_HIGH: u32 = 5;
const PWM_1: u32 = 6;
const PWM_2: u32 = 7;

// A channel's four bits of CCER.
pub const ENABLED: u32 = 1;
pub const INVERTED: u32 = 1 << 1;
pub const COMPLEMENT_ENABLED: u32 = 1 << 2;
pub const COMPLEMENT_INVERTED: u32 = 1 << 3;

// A channel's bits of CCMRx.
pub const SELECTION: u32 = 3;
pub const FAST: u32 = 1 << 2;
pub const PRELOADED: u32 = 1 << 3;
pub const MODE: u32 = 0x1_0070;
pub const CLEARED_BY_ETR: u32 = 1 << 7;

#[derive(Default)]
pub struct Channel {
    /// Its bits of CCMRx, moved to where the first channel has them.
    pub setup: u32,
    /// OCxM and its bits of CCER as they are in force, which may wait for a commutation.
    pub mode: u32,
    pub enables: u32,
    /// CCRx, and the value that is in force.
    pub register: u32,
    pub compare: u32,
    /// OCxREF, in the modes in which it does not follow from the count.
    held: bool,
    /// The input's edges since the last capture.
    pub edges: u32,
}

/// A reference signal that repeats itself, in ticks of the counter from now.
pub struct Cycle {
    /// It changes to `level` after `start`, and keeps that for `length` in every `period`.
    pub level: bool,
    pub start: u64,
    pub length: u64,
    pub period: u64,
}

impl Channel {
    pub fn is_output(&self) -> bool {
        self.setup & SELECTION == 0
    }

    pub fn is_pwm(&self) -> bool {
        matches!(self.mode, PWM_1 | PWM_2)
    }

    /// Puts the mode of `setup` in force. A mode that only acts on a match starts from the level that the last left.
    pub fn load_mode(&mut self, counter: &Counter) {
        self.held = self.reference(counter);
        self.mode = if self.is_output() { (self.setup >> 4 & 7) | (self.setup >> 13 & 8) } else { 0 };
    }

    pub fn reference(&self, counter: &Counter) -> bool {
        match self.mode {
            FORCED_LOW | FORCED_HIGH => self.mode == FORCED_HIGH,
            PWM_1 | PWM_2 => {
                let is_below = counter.count < self.compare || (counter.is_down && counter.count == self.compare);
                is_below == (self.mode == PWM_1)
            }
            _ => self.held,
        }
    }

    pub fn on_match(&mut self) {
        self.held ^= self.mode == TOGGLE || self.waits_for_match();
    }

    /// Whether the next match changes the reference, once and for all.
    pub fn waits_for_match(&self) -> bool {
        self.mode == if self.held { CLEAR_ON_MATCH } else { SET_ON_MATCH }
    }

    /// The ticks until the next match upwards, and downwards.
    pub fn matches(&self, counter: &Counter) -> [Option<u64>; 2] {
        [false, true].map(|is_down| counter.ticks_to_count(self.compare, is_down))
    }

    /// Follows ticks that the counter is about to pass.
    pub fn pass(&mut self, counter: &Counter, ticks: u64) {
        if self.mode == TOGGLE && counter.count <= counter.reload {
            for beyond in self.matches(counter).into_iter().filter_map(|first| ticks.checked_sub(first?)) {
                self.held ^= (beyond / counter.period()) & 1 == 0;
            }
        }
    }

    /// The reference's waveform while the counter runs within its range, unless it keeps its level.
    pub fn cycle(&self, counter: &Counter) -> Option<Cycle> {
        let (compare, period) = (u64::from(self.compare), counter.period());
        if self.is_pwm() {
            let (length, before_zero) = match (counter.is_centred, counter.is_down) {
                (true, _) => (2 * compare, compare),
                (false, true) => (compare + 1, compare + 1),
                (false, false) => (compare, 0),
            };
            let start = (1..period).contains(&length).then(|| counter.ticks_to_phase(period - before_zero))?;
            return Some(Cycle { level: self.mode == PWM_1, start, length, period });
        }
        let level = !self.held;
        match (self.mode == TOGGLE).then(|| self.matches(counter))? {
            [Some(up), Some(down)] => Some(Cycle { level, start: up.min(down), length: up.abs_diff(down), period }),
            [up, down] => Some(Cycle { level, start: up.or(down)?, length: period, period: 2 * period }),
        }
    }
}
