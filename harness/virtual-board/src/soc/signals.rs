//! Takes each signal from its sender to the peripherals that the chip's table connects it to.

use super::Soc;
use crate::peripherals::interface::{BusStep, ClockBits, Edge, Listener, Signal};

impl Soc {
    /// Delivers the signals from `first` on, each with all that follows from it before the next.
    pub(super) fn deliver(&mut self, sender: usize, first: usize) {
        for place in first..self.context.signals.len() {
            match self.context.signals[place] {
                Signal::Output(output, edge) => self.trigger(sender, output, edge),
                Signal::Listen { field, code } => self.listen(sender, field, code),
                Signal::Watch(pins) => self.watch(sender, pins),
                Signal::PinChange => self.follow_pins(),
                Signal::Bus(clock, step) => self.pass_on_bus(sender, clock, step),
                Signal::DmaStart { stream, channel } => self.offer_dma(sender, stream, channel),
                Signal::DmaRequest(signal) => self.request_dma(sender, signal),
                Signal::DmaTransfer { from, to } => self.transfer(sender, from, to),
                Signal::DmaFeed(place) => self.empty_feed(place),
                Signal::InterruptPulse => self.pulse(sender),
                Signal::Reset(bits) => self.reset_peripherals(bits),
                Signal::ClockChange => self.follow_clocks(),
            }
        }
        self.context.signals.truncate(first);
    }

    fn trigger(&mut self, sender: usize, output: &str, edge: Edge) {
        let mut place = 0;
        while let Some(&listener) = self.context.listeners.get(place) {
            place += 1;
            if listener.source == sender && listener.output == output && self.is_clocked(listener.slot) {
                self.notify(listener.slot, |model, context| model.on_trigger(listener.field, edge, context));
            }
        }
    }

    fn pass_on_bus(&mut self, sender: usize, clock: &str, step: BusStep) {
        let connections = &self.slots[sender].row.connections;
        for index in (0..self.slots.len()).filter(|&index| index != sender) {
            if self.is_clocked(index) && self.slots[index].row.connections.pin_uses(clock).next().is_some() {
                self.notify(index, |model, context| model.on_bus(connections, step, context));
            }
        }
    }

    pub(super) fn listen(&mut self, slot: usize, field: &'static str, code: Option<u32>) {
        let new = code.and_then(|code| {
            let (row, output) = self.slots[slot].row.connections.trigger_source(field, code)?;
            Some(Listener { slot, field, source: self.chip.position(row)?, output })
        });
        let listeners = &mut self.context.listeners;
        let old = listeners.iter().copied().find(|old| old.slot == slot && old.field == field);
        if new == old {
            return;
        }
        listeners.retain(|&each| Some(each) != old);
        listeners.extend(new);
        listeners.sort_by_key(|each| each.slot);
        for listener in [old, new].into_iter().flatten() {
            self.call(listener.source, |model, context| model.on_listeners_change(context));
        }
        if new.is_some_and(|new| self.slots[new.source].model.is_output_high(new.output)) {
            self.notify(slot, |model, context| model.on_trigger_found_high(context));
        }
    }

    fn pulse(&mut self, sender: usize) {
        self.pulses |= self.slots[sender].row.connections.interrupts.first().map_or(0, |number| 1 << number);
        self.context.changed = true;
    }

    fn reset_peripherals(&mut self, bits: ClockBits) {
        for index in 0..self.slots.len() {
            if self.slots[index].row.connections.reset.is_some_and(|own| own.overlaps(bits)) {
                self.recreate(index);
            }
        }
        self.follow_pins();
    }

    pub(super) fn follow_clocks(&mut self) {
        self.context.changed = true;
        for index in 0..self.slots.len() {
            self.call(index, |model, context| model.on_clock_change(context));
        }
    }
}
