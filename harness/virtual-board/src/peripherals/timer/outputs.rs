//! What leaves a timer: the drive of its pins, and its triggers for other peripherals.

use super::Timer;
use super::channel::{COMPLEMENT_ENABLED, COMPLEMENT_INVERTED, ENABLED, INVERTED};
use super::layout::*;
use crate::peripherals::interface::{Context, Edge, Signal};
use crate::pins::Drive;
use crate::time::NEVER;

/// A channel's trigger is what it gives its pin, so it needs CCxE and MOE, though no pin need carry it.
pub const TRIGGERS: [&str; 6] = ["TRGO", "TRGO2", "CH1", "CH2", "CH3", "CH4"];
const PINS: [[&str; 2]; 4] = [["CH1", "CH1N"], ["CH2", "CH2N"], ["CH3", "CH3N"], ["CH4", "CH4N"]];

// MMS and MMS2.
pub const ON_RESET: u32 = 0;
const WHILE_ENABLED: u32 = 1;
pub const ON_UPDATE: u32 = 2;
pub const ON_FIRST_CHANNEL: u32 = 3;
const FIRST_REFERENCE: u32 = 4;
const FIRST_EDGE_PAIR: u32 = 10;
/// From that code on: the channels whose references give a pulse as they rise, and as they fall.
const EDGE_PAIRS: [(u32, u32); 6] = [(8, 8), (32, 32), (8 | 32, 0), (8, 32), (16 | 32, 0), (16, 32)];

#[derive(Default)]
pub struct Outputs {
    /// The [`TRIGGERS`] that something listens to, and those of them that are high.
    pub heard: u32,
    pub high: u32,
    /// The channels whose references were high, as far as TRGO2 looks for their edges.
    references: u32,
    pins: [[Option<Drive>; 2]; 4],
}

fn inverted_if(is_inverted: bool, drive: Drive) -> Drive {
    match drive {
        Drive::Level(level) => Drive::Level(level != is_inverted),
        Drive::Wave { phase, period, high } if is_inverted => Drive::wave(phase + high, period, period - high),
        wave => wave,
    }
}

impl Timer {
    /// MMS for TRGO, or MMS2 for TRGO2.
    fn master_mode(&self, trigger: usize) -> u32 {
        if trigger == 0 { (self.registers[CR2] >> 4) & 7 } else { self.registers[CR2] >> 20 }
    }

    pub(super) fn is_pulse_heard(&self, mode: u32) -> bool {
        self.pulsed_triggers(1 << mode) != 0
    }

    /// Those of TRGO and TRGO2 that are heard, and whose mode has its bit in `modes`.
    fn pulsed_triggers(&self, modes: u32) -> u32 {
        self.outputs.heard & ((modes >> self.master_mode(0) & 1) | (modes >> self.master_mode(1) & 1) << 1)
    }

    pub(super) fn send_pulses(&self, modes: u32, context: &mut Context) {
        let triggers = self.pulsed_triggers(modes);
        if triggers & 1 != 0 {
            context.send(Signal::Output(TRIGGERS[0], Edge::Pulse));
        }
        if triggers & 2 != 0 {
            context.send(Signal::Output(TRIGGERS[1], Edge::Pulse));
        }
    }

    /// OCxREF from now until the timer's next event.
    fn reference(&self, index: usize) -> Drive {
        let Some(channel) = self.channels.get(index) else { return Drive::Level(false) };
        let repeats = self.is_running() && self.counter.ticks_to_range().is_none();
        match repeats.then(|| channel.cycle(&self.counter)).flatten() {
            Some(cycle) => {
                let tick = self.cycles_per_tick();
                inverted_if(
                    !cycle.level,
                    Drive::wave(self.time_of(cycle.start), cycle.period * tick, cycle.length * tick),
                )
            }
            None => Drive::Level(channel.reference(&self.counter)),
        }
    }

    /// OCx and OCxN, by the manual's table of output control bits (RM0090, table 95).
    fn pin_drives(&self, index: usize) -> [Option<Drive>; 2] {
        let channel = &self.channels[index];
        let has = |bit| channel.enables & bit != 0;
        let (is_on, polarities) = ([ENABLED, COMPLEMENT_ENABLED].map(has), [INVERTED, COMPLEMENT_INVERTED].map(has));
        if !channel.is_output() || is_on == [false; 2] {
            return [None; 2];
        }
        if self.is_advanced && !self.has(BDTR, MOE) {
            let idle = [8, 9].map(|bit| self.has(CR2, 1 << (bit + 2 * index)));
            let are_both_active = idle[0] != polarities[0] && idle[1] != polarities[1];
            let levels = if are_both_active { polarities } else { idle };
            return levels.map(|level| self.has(BDTR, OSSI).then_some(Drive::Level(level)));
        }
        let reference = self.reference(index);
        [0, 1].map(|side| match is_on[side] {
            true => Some(inverted_if(polarities[side] != (side == 1 && is_on[0]), reference)),
            false => self.has(BDTR, OSSR).then_some(Drive::Level(polarities[side])),
        })
    }

    pub(super) fn drive_pins(&mut self, context: &mut Context) {
        for (index, names) in PINS.iter().enumerate().take(self.channels.len()) {
            let drives = self.pin_drives(index);
            if std::mem::replace(&mut self.outputs.pins[index], drives) == drives {
                continue;
            }
            context.drive(names[0], drives[0]);
            if self.is_advanced && index < 3 {
                context.drive(names[1], drives[1]);
            }
            if self.has(BDTR, 0xff) && self.channels[index].enables & 5 == ENABLED | COMPLEMENT_ENABLED {
                let name = context.own.name;
                context
                    .note(format!("the dead time of {name} is not modelled, so its complementary outputs have none"));
            }
        }
    }

    /// Works out the levels of the triggers that are heard, and sends the edges of those in `announced`. Gives the
    /// time of their next edge.
    pub(super) fn follow_triggers(&mut self, announced: u32, context: &mut Context) -> u64 {
        let (now, mut next_edge) = (context.now, NEVER);
        let mut level = |drive: Drive| {
            next_edge = next_edge.min(drive.next_edge(now));
            u32::from(drive.level_at(now))
        };
        let (heard, mut high) = (self.outputs.heard, 0);
        for trigger in (0..TRIGGERS.len()).take_while(|trigger| heard >> trigger != 0) {
            let (bit, mut edge) = (1 << trigger, None);
            match self.master_mode(trigger) {
                _ if heard & bit == 0 => continue,
                _ if trigger >= 2 => high |= self.outputs.pins[trigger - 2][0].map_or(0, &mut level) << trigger,
                WHILE_ENABLED => high |= u32::from(self.is_enabled()) << trigger,
                ..FIRST_REFERENCE => {}
                mode @ ..FIRST_EDGE_PAIR => high |= level(self.reference((mode - FIRST_REFERENCE) as usize)) << trigger,
                mode => {
                    let (rising, falling) = EDGE_PAIRS[(mode - FIRST_EDGE_PAIR) as usize];
                    let new = (3..6).fold(0, |bits, index| bits | level(self.reference(index)) << index);
                    let old = std::mem::replace(&mut self.outputs.references, new);
                    edge = ((new & !old & rising) | (old & !new & falling) != 0).then_some(Edge::Pulse);
                }
            }
            if (high ^ self.outputs.high) & bit != 0 {
                edge = Some(if high & bit != 0 { Edge::Rising } else { Edge::Falling });
            }
            if let Some(edge) = edge.filter(|_| announced & bit != 0) {
                context.send(Signal::Output(TRIGGERS[trigger], edge));
            }
        }
        self.outputs.high = high;
        next_edge
    }
}
