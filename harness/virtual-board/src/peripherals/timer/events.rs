//! What happens within a timer at one instant: a tick, an update, a capture, a commutation or a break.

use super::Timer;
use super::layout::*;
use super::outputs::{ON_FIRST_CHANNEL, ON_RESET, ON_UPDATE};

impl Timer {
    /// Sets the flags of events, and asks for DMA where that is enabled.
    pub(super) fn raise(&mut self, flags: u32) {
        self.registers[SR] |= flags;
        self.new_requests |= self.requests_for(flags);
        if flags & channel_flag(0) != 0 {
            self.pulses |= 1 << ON_FIRST_CHANNEL;
        }
    }

    /// The requests that these events would add to those that stand.
    pub(super) fn requests_for(&self, flags: u32) -> u32 {
        let on_update = if flags & UPDATE != 0 { CHANNELS } else { 0 };
        let events = if self.has(CR2, CCDS) { (flags & !CHANNELS) | on_update } else { flags };
        events & (self.registers[DIER] >> 8) & !self.requests
    }

    /// Whether a match sets its flag while the counter faces this way.
    pub(super) fn flags_matches(&self, is_down: bool) -> bool {
        !self.counter.is_centred || self.has(CR1, if is_down { 1 << 5 } else { 1 << 6 })
    }

    /// One tick of the counter, with all that follows from it.
    pub(super) fn tick(&mut self) {
        let has_turned = self.counter.step();
        // A compare value beyond the reload value sets its flag at the turn, which if centre-aligned is the upper one.
        let is_at_end = has_turned && (!self.counter.is_centred || self.counter.is_down);
        let beyond = |channel: &super::Channel| is_at_end && channel.compare > self.counter.reload;
        let mut flags = 0;
        for (index, channel) in self.channels.iter().enumerate() {
            flags |= if channel.is_output() && beyond(channel) { channel_flag(index) } else { 0 };
        }
        if has_turned {
            if self.repeat(1) && !self.has(CR1, UDIS) {
                self.update();
                flags |= UPDATE;
                if self.has(CR1, OPM) {
                    self.registers[CR1] &= !CEN;
                }
            }
            self.counter.restart();
            self.counter.face_inwards();
        }
        let is_flagged = self.flags_matches(self.counter.is_down);
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if channel.is_output() && channel.compare == self.counter.count {
                channel.on_match();
                flags |= if is_flagged { channel_flag(index) } else { 0 };
            }
        }
        self.raise(flags);
    }

    /// Counts turns on the repetition counter. True if it ran out.
    pub(super) fn repeat(&mut self, turns: u64) -> bool {
        let (beyond, every) = (turns.checked_sub(self.repetitions + 1), u64::from(self.registers[RCR]));
        self.repetitions = beyond.map_or_else(|| self.repetitions - turns, |beyond| every - beyond % (every + 1));
        beyond.is_some()
    }

    fn update(&mut self) {
        self.prescaler = self.registers[PSC].into();
        self.counter.reload = self.registers[ARR];
        self.repetitions = self.registers[RCR].into();
        self.channels.iter_mut().for_each(|channel| channel.compare = channel.register);
        self.pulses |= 1 << ON_UPDATE;
        if self.has(BDTR, AOE) {
            self.registers[BDTR] |= MOE;
        }
    }

    /// Whether the next update would change more than its flag.
    pub(super) fn awaits_update(&self) -> bool {
        self.prescaler != self.registers[PSC].into()
            || self.counter.reload != self.registers[ARR]
            || self.has(CR1, OPM)
            || (self.registers[BDTR] & (AOE | MOE) == AOE && self.active_breaks() == 0)
            || self.channels.iter().any(|channel| channel.is_output() && channel.compare != channel.register)
    }

    /// What UG does, and a trigger in reset mode.
    pub(super) fn reinitialize(&mut self) {
        if !self.has(CR1, UDIS) {
            self.update();
            self.raise(if self.has(CR1, URS) { 0 } else { UPDATE });
        }
        self.counter.is_down &= !self.counter.is_centred;
        self.counter.restart();
        (self.prescaled, self.lag) = (0, 0);
        self.pulses |= 1 << ON_RESET;
    }

    pub(super) fn capture(&mut self, index: usize) {
        let flag = channel_flag(index);
        self.registers[CCR1 + index] = self.counter.count;
        self.channels[index].register = self.counter.count;
        self.registers[SR] |= (self.registers[SR] & flag) << 8;
        self.raise(flag);
    }

    pub(super) fn commutate(&mut self) {
        (0..3).for_each(|index| self.load_controls(index));
        self.raise(COMMUTATION);
    }

    /// Turns the outputs off, if there is a break among `flags`.
    pub(super) fn apply_breaks(&mut self, flags: u32) {
        if flags & (BREAK | BREAK_2) != 0 {
            self.registers[BDTR] &= !MOE;
            self.registers[SR] |= flags & (BREAK | BREAK_2);
        }
    }

    /// A write to EGR.
    pub(super) fn generate(&mut self, events: u32) {
        for index in (0..4).filter(|&index| events & channel_flag(index) != 0) {
            if self.channels[index].is_output() { self.raise(channel_flag(index)) } else { self.capture(index) }
        }
        if events & UPDATE != 0 {
            self.reinitialize();
        }
        if events & COMMUTATION != 0 {
            self.commutate();
        }
        self.raise(events & TRIGGER);
        self.apply_breaks(events);
    }
}
