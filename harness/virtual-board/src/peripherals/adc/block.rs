//! A chip's converters as a whole, and how they are brought up to the present.

use super::converter::Converter;
use super::multi::Multi;
use super::settings::Group;
use crate::error::{Access, unmodelled};
use crate::peripherals::interface::{Context, Signal};
use crate::time::NEVER;
use std::ops::Range;

// CCR.
const BATTERY_ON: u32 = 1 << 22;

#[derive(Default)]
pub struct Block {
    pub converters: Vec<Converter>,
    /// CCR, on a chip that has it.
    pub common: u32,
    pub multi: Multi,
    /// The converter whose result is the next to go through CDR.
    pub turn: usize,
    /// DMA has read an item since the last request.
    pub was_fetched: bool,
    /// EOC has raised the interrupt, though DMA may clear it in the same cycle.
    pub has_pulsed: bool,
}

impl Block {
    /// Follows the settings that concern more than one converter, and the clocks.
    pub fn follow_settings(&mut self, context: &Context) -> Access {
        self.converters.iter_mut().for_each(|converter| converter.follow_clock(context));
        let count = self.converters.len();
        let Converter { settings, inputs, .. } = &mut self.converters[0];
        inputs.has_sensors_on = (settings.variant.has_sensors_on)(settings, self.common);
        inputs.has_battery_on = self.common & BATTERY_ON != 0;
        let multi = (settings.variant.multi)(settings, self.common);
        self.multi = multi.filter(|multi| multi.slaves < count).unwrap_or_default();
        if self.turn >= self.multi.sharing() {
            self.turn = 0;
        }
        if multi.is_none() && count > 1 {
            return unmodelled(
                "the virtual board has no model of the ADCs' alternate trigger mode, or of interleaving together \
                 with injected conversions",
            );
        }
        Ok(())
    }

    /// The converters whose results go to this one's stream. There are none if its own go to ADC1's.
    pub fn members(&self, number: usize) -> Range<usize> {
        match self.multi.sharing() {
            sharing if number == 0 => 0..sharing,
            sharing if number < sharing => number..number,
            _ => number..number + 1,
        }
    }

    /// Works out all that has happened since the last call.
    pub fn catch_up(&mut self, context: &mut Context) {
        for number in 0..self.converters.len() {
            self.run(number, context);
            let converter = &mut self.converters[number];
            converter.note_waits(context);
            converter.check_change(context);
            if converter.calibrated_at <= context.now {
                converter.calibrating = 0;
            }
        }
        if std::mem::take(&mut self.has_pulsed) {
            context.send(Signal::InterruptPulse);
        }
    }

    /// Takes the members of a stream through their conversions, in the order of their ends.
    fn run(&mut self, leader: usize, context: &mut Context) {
        let (members, now) = (self.members(leader), context.now);
        self.converters[members.clone()].iter_mut().for_each(|converter| converter.inputs.forget());
        let mut may_skip = members.len() == 1;
        loop {
            let next = self.converters[members.clone()].iter().map(Converter::ends_at).fold(NEVER, u64::min);
            if next > now {
                break;
            }
            for number in members.clone() {
                let converter = &mut self.converters[number];
                let old_status = converter.status;
                if converter.ends_at() == next
                    && converter.finish(context)
                    && !self.take_result(leader, number, old_status)
                {
                    self.overrun(leader, number, next, context);
                }
            }
            self.feed(leader, context);
            if may_skip && !self.converters[leader].is_busy(Group::Injected) {
                may_skip = false;
                self.hurry(leader, context);
            }
        }
        for converter in self.converters[members].iter_mut().filter(|converter| converter.stopped_at.is_none()) {
            converter.hold(now, context);
        }
        if context.batches.feeds[leader].has_work() {
            context.send(Signal::DmaFeed(leader));
        }
    }
}
