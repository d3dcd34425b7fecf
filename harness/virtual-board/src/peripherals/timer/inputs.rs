//! What enters a timer from pins and oscillators, and where each edge goes. Filters and resynchronization take no time.

use super::Timer;
use super::channel::{COMPLEMENT_INVERTED, INVERTED};
use super::layout::*;
use super::slave::{FROM_ETR, FROM_TRIGGER, TI1, TI1_EDGES, TI2};
use crate::peripherals::interface::{Context, Edge, Signal};
use crate::pins::PinSet;
use crate::time::NEVER;

const NAMES: [&str; 7] = ["CH1", "CH2", "CH3", "CH4", "ETR", "BKIN", "BKIN2"];
const ETR: usize = 4;
/// For each break input: its place in [`NAMES`], its enable bit in BDTR with its polarity above, and its register.
const BREAKS: [(usize, u32, usize); 2] = [(5, 1 << 12, AF1), (6, 1 << 24, AF2)];

const NANOS: u128 = 1_000_000_000;

#[derive(Default)]
pub struct Inputs {
    /// Those of [`NAMES`] that have an effect, and those of them that are high.
    used: u32,
    high: u32,
    watched: PinSet,
    /// The code of the timer that it listens to, and whether that one's output is high.
    pub listened: Option<u32>,
    pub is_master_high: bool,
    /// ETR's prescaler.
    external_edges: u32,
    /// The next edge of an oscillator that a channel measures.
    pub next_edge: Option<u64>,
}

impl Timer {
    fn is_high(&self, input: usize) -> bool {
        self.inputs.high >> input & 1 != 0
    }

    fn has_both_edges(&self, channel: usize) -> bool {
        let both = INVERTED | COMPLEMENT_INVERTED;
        self.family != Family::F1 && self.channels[channel].enables & both == both
    }

    /// An input's level, with the polarity of a channel.
    fn polarized(&self, input: usize, channel: usize) -> bool {
        self.is_high(input) != (self.channels[channel].enables & INVERTED != 0 && !self.has_both_edges(channel))
    }

    /// ETR after its polarity and its prescaler.
    fn is_external_high(&self) -> bool {
        match (self.registers[SMCR] >> 12) & 3 {
            0 => self.is_high(ETR) != self.has(SMCR, ETP),
            stages => self.inputs.external_edges >> (stages - 1) & 1 != 0,
        }
    }

    /// TRGI.
    pub(super) fn is_trigger_high(&self) -> bool {
        match self.trigger_selection() {
            TI1_EDGES => false,
            TI1 => self.polarized(0, 0),
            TI2 => self.polarized(1, 1),
            FROM_ETR => self.is_external_high(),
            _ => self.inputs.is_master_high,
        }
    }

    /// The flags of the break inputs that are enabled and active.
    pub(super) fn active_breaks(&self) -> u32 {
        let [first, second] = BREAKS.map(|(input, enable, options)| {
            let level = self.is_high(input) != self.has(options, 1 << 9);
            self.has(BDTR, enable) && self.has(options, 1) && level == self.has(BDTR, enable << 1)
        });
        (u32::from(first) * BREAK) | (u32::from(second) * BREAK_2)
    }

    /// The inputs that have an effect, and the code of the timer that has one.
    fn sources(&self) -> (u32, Option<u32>) {
        let mut used = u32::from(self.has(SMCR, ECE)) << ETR | if self.is_encoder() { 3 } else { 0 };
        let mut uses_trigger = self.slave_mode() != 0 || self.has(CR2, CCUS);
        for index in 0..4 {
            match self.capture_selection(index) {
                0 => {}
                FROM_TRIGGER => uses_trigger = true,
                selection => used |= 1 << (index as u32 ^ (selection - 1)),
            }
        }
        for (input, enable, _) in BREAKS {
            used |= u32::from(self.has(BDTR, enable)) << input;
        }
        match self.trigger_selection() {
            _ if !uses_trigger => (used, None),
            TI1_EDGES | TI1 => (used | 1, None),
            TI2 => (used | 2, None),
            FROM_ETR => (used | 1 << ETR, None),
            code => (used, Some(code)),
        }
    }

    /// The levels of these inputs. It watches their pins from now on.
    fn sample(&mut self, used: u32, context: &mut Context) -> u32 {
        let is_xor = self.has(CR2, TI1S) && used & 1 != 0;
        let (mut high, mut watched) = (0, PinSet::EMPTY);
        self.inputs.next_edge = None;
        for (input, name) in NAMES.iter().enumerate() {
            let oscillator = (self.registers[OR] & TI4_RMP) >> 6;
            if used >> input & 1 == 0 && !(is_xor && input < 3) {
                continue;
            } else if input == 3 && oscillator != 0 {
                let hz = [context.clocks.lsi_hz, context.clocks.lse_hz, 0][oscillator as usize - 1];
                let (moment, edges_per_second) = (context.moment(), 2 * u128::from(hz));
                let edges = u128::from(moment.nanos()) * edges_per_second / NANOS;
                high |= (edges as u32 & 1) << input;
                let next = if hz == 0 { NEVER } else { ((edges + 1) * NANOS).div_ceil(edges_per_second) as u64 };
                self.inputs.next_edge = Some(moment.cycle_at(next));
            } else if let Some(pin) = context.input_pin(name) {
                watched.insert(pin);
                high |= u32::from(context.level(pin)) << input;
            } else {
                watched = watched | context.own.pins_of(name);
            }
        }
        if std::mem::replace(&mut self.inputs.watched, watched) != watched {
            context.send(Signal::Watch(watched));
        }
        if is_xor { high ^ ((high >> 1 ^ high >> 2) & 1) } else { high }
    }

    /// Connects the inputs that the registers choose, and acts on the edges of those that were connected before.
    pub(super) fn follow_inputs(&mut self, context: &mut Context) {
        let (used, listened) = if self.divider == 0 { (0, self.inputs.listened) } else { self.sources() };
        if std::mem::replace(&mut self.inputs.listened, listened) != listened {
            self.inputs.is_master_high = false;
            context.send(Signal::Listen { field: "TS", code: listened });
        }
        if used | self.inputs.used == 0 {
            return;
        }
        let (high, was_external_high) = (self.sample(used, context), self.is_external_high());
        // An input that is not sampled keeps its level, or stopping the clock would look like a break.
        let differences = (self.inputs.high ^ high) & used;
        let changed = differences & self.inputs.used;
        self.inputs.high ^= differences;
        self.inputs.used = used;
        let has_changed = |input: usize| changed >> input & 1 != 0;
        // Captures come first, as PWM input takes the count that the same edge then resets.
        for index in 0..4 {
            if let selection @ (1 | 2) = self.capture_selection(index) {
                let input = index ^ (selection as usize - 1);
                if has_changed(input) && (self.has_both_edges(index) || self.polarized(input, index)) {
                    self.count_capture(index);
                }
            }
        }
        for input in (0..2).filter(|&input| has_changed(input)) {
            if self.is_encoder() && self.slave_mode() >> input & 1 != 0 {
                self.counter.is_down = (self.polarized(0, 0) == self.polarized(1, 1)) == (input == 0);
                self.count_edge();
            }
            let selection = self.trigger_selection();
            if selection == TI1 + input as u32 {
                let is_active = self.has_both_edges(input) || self.polarized(input, input);
                self.follow_trigger(if is_active { Edge::Rising } else { Edge::Falling });
            } else if selection == TI1_EDGES && input == 0 {
                self.follow_trigger(Edge::Pulse);
            }
        }
        if has_changed(ETR) {
            let is_active = self.is_high(ETR) != self.has(SMCR, ETP);
            self.inputs.external_edges = (self.inputs.external_edges + u32::from(is_active)) & 7;
            let is_high = self.is_external_high();
            if is_high && !was_external_high && self.has(SMCR, ECE) {
                self.count_edge();
            }
            if is_high != was_external_high && self.trigger_selection() == FROM_ETR {
                self.follow_trigger(if is_high { Edge::Rising } else { Edge::Falling });
            }
        }
    }
}
