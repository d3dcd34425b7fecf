//! How the low-power timer counts, by its clock or by its inputs, and when it next needs an event.

use super::*;
use crate::pins::{Drive, PinSet};

const INPUTS: [&str; 3] = ["IN1", "IN2", "ETR"];

impl LowPowerTimer {
    fn field(&self, shift: u32, mask: u32) -> u32 {
        (self.configuration >> shift) & mask
    }

    fn prescaler_shift(&self) -> u32 {
        self.field(9, 7)
    }

    /// TRIGEN: a bit for a rising edge, and one for a falling edge.
    pub(super) fn trigger_edges(&self) -> u32 {
        self.field(17, 3)
    }

    /// Whether it counts the edges of its own clock.
    pub(super) fn is_running(&self) -> bool {
        self.is_started && !self.has(EXTERNAL_CLOCK | COUNTS_INPUT | ENCODER)
    }

    fn tick(&mut self) {
        let [_, reload] = self.active;
        if self.is_down {
            self.count = self.count.checked_sub(1).unwrap_or(reload);
        } else if self.count == reload {
            (self.count, self.active) = (0, self.arrived);
            self.is_started = self.mode == CONTINUOUS;
            self.is_set |= self.has(SET_ONCE);
        } else {
            self.count = self.count.wrapping_add(1);
        }
        if self.is_started {
            self.flags |= u32::from(self.count == self.active[0]) | u32::from(self.count == self.active[1]) << 1;
        }
    }

    /// Edges enter the prescaler. Only the last tick that they make can be one that matters.
    fn count_edges(&mut self, edges: u64) {
        let (total, shift) = (self.prescaled + edges, self.prescaler_shift());
        self.prescaled = total & ((1 << shift) - 1);
        if let Some(quiet) = (total >> shift).checked_sub(1) {
            let end = if self.count > self.active[1] { u16::MAX } else { self.active[1] };
            self.count = ((u64::from(self.count) + quiet) % (u64::from(end) + 1)) as u16;
            self.tick();
        }
    }

    pub(super) fn catch_up(&mut self, now: u64) {
        let edges = self.clock.advance(now);
        if self.is_running() {
            self.count_edges(edges);
        }
        for crossing in 0..self.delays.len() {
            let delay = self.delays[crossing];
            self.delays[crossing] = delay.saturating_sub(edges);
            if (1..=edges).contains(&delay) {
                self.arrive(crossing);
            }
        }
    }

    /// A write has reached the counter's side.
    pub(super) fn arrive(&mut self, crossing: usize) {
        if crossing == START {
            self.is_started = true;
            return;
        }
        self.arrived[crossing] = self.written[crossing];
        if !(self.has(PRELOAD) && self.is_started) {
            self.active[crossing] = self.written[crossing];
        }
        self.flags |= if self.is_enabled { WRITTEN << crossing } else { 0 };
    }

    /// Watches the inputs that have an effect, and acts on the edges of those that it watched before.
    pub(super) fn follow_inputs(&mut self, context: &mut Context) {
        let uses = [self.has(EXTERNAL_CLOCK | COUNTS_INPUT | ENCODER), self.has(ENCODER), self.trigger_edges() != 0];
        let (mut watched, before) = (PinSet::EMPTY, self.levels);
        for (place, name) in INPUTS.iter().enumerate() {
            let is_used = self.is_enabled && uses[place];
            self.levels[place] = is_used.then(|| context.input(name).unwrap_or(false));
            watched = if is_used { watched | context.own.pins_of(name) } else { watched };
        }
        context.send(Signal::Watch(watched));
        // CKPOL counts from zero what TRIGEN counts from one.
        let sensitivities = [self.field(1, 3) + 1, self.field(1, 3) + 1, self.trigger_edges()];
        for place in 0..INPUTS.len() {
            let (Some(old), Some(new)) = (before[place], self.levels[place]) else { continue };
            if old == new || sensitivities[place] & if new { 1 } else { 2 } == 0 {
                continue;
            }
            if place == 2 {
                self.trigger();
            } else if self.has(EXTERNAL_CLOCK) && self.edges_to_lose != 0 {
                self.edges_to_lose -= 1;
            } else if self.is_started {
                let is_down = self.has(ENCODER) && (self.levels[0] == self.levels[1]) == (place == 0);
                if std::mem::replace(&mut self.is_down, is_down) != is_down {
                    self.flags |= TURNED_UP << u32::from(is_down);
                }
                self.count_edges(1);
            }
        }
    }

    fn trigger(&mut self) {
        if self.mode != 0 && !self.is_set && (!self.is_started || self.has(TIMEOUT)) {
            (self.count, self.prescaled, self.is_started) = (0, 0, true);
            self.flags |= TRIGGERED;
        }
    }

    /// When the count next comes to `value`, or else to zero the long way round.
    fn time_of_count(&self, value: u16) -> u64 {
        let end = if self.count > self.active[1] { u16::MAX } else { self.active[1] };
        let ticks = match value.checked_sub(self.count) {
            Some(ticks @ 1..) if value <= end => ticks.into(),
            _ => u64::from(end - self.count) + 1 + if end == self.active[1] { value.into() } else { 0 },
        };
        self.clock.time_of((ticks << self.prescaler_shift()) - self.prescaled)
    }

    /// The output as a waveform, if it repeats itself in a whole number of the core's cycles.
    fn wave(&self) -> Option<Drive> {
        let ([compare, reload], shift) = (self.active, self.prescaler_shift());
        let repeats = self.is_running() && self.count <= reload && compare < reload && !self.has(SET_ONCE);
        let period = self.clock.whole_cycles((u64::from(reload) + 1) << shift).filter(|_| repeats)?;
        let [falls, rises] = [0, compare + 1].map(|count| self.time_of_count(count));
        let (falls, rises) = if self.has(INVERTED) { (rises, falls) } else { (falls, rises) };
        Some(Drive::wave(rises, period, (falls + period - rises) % period))
    }

    /// Drives the output, and plans the next event.
    pub(super) fn settle(&mut self, context: &mut Context) {
        let (wave, [compare, reload]) = (self.wave(), self.active);
        let level = (self.is_set || self.count > compare) != self.has(INVERTED);
        context.drive("OUT", Some(wave.unwrap_or(Drive::Level(level))));
        let is_raised = self.interrupts() != 0;
        if std::mem::replace(&mut self.was_raised, is_raised) != is_raised {
            context.send(Signal::Output("WAKEUP", if is_raised { Edge::Rising } else { Edge::Falling }));
        }
        let delays = self.delays.iter().filter(|&&edges| edges != 0);
        self.due = delays.map(|&edges| self.clock.time_of(edges)).fold(NEVER, u64::min);
        if self.is_running() {
            let has_edges = wave.is_none() && (compare < reload || self.count > reload) && !self.is_set;
            let ends = self.mode != CONTINUOUS || self.active != self.arrived || self.count > reload;
            let is_reached = |value| value <= reload || self.count > reload;
            for (count, is_noticed) in [
                (compare, self.flags & 1 == 0 && is_reached(compare)),
                (reload, self.flags & 2 == 0),
                (compare.wrapping_add(1), has_edges),
                (0, has_edges || ends),
            ] {
                self.due = self.due.min(if is_noticed { self.time_of_count(count) } else { NEVER });
            }
        }
    }
}
