//! How a model drives and reads the pins of its signals.

use super::context::Context;
use super::signal::Signal;
use crate::pins::{Drive, Mode, Output, Pin, PinSet};

impl Context {
    /// The pins that are set up to carry one of the peripheral's signals out.
    pub fn output_pins(&self, signal: &str) -> PinSet {
        let uses = self.own.pin_uses(signal);
        uses.flat_map(|each| each.pins.iter().filter(move |&pin| self.pins.carries_out(each, pin))).collect()
    }

    /// The pin that is set up to carry one of the peripheral's signals in.
    pub fn input_pin(&self, signal: &str) -> Option<Pin> {
        self.own.pin_uses(signal).find_map(|each| each.pins.iter().find(|&pin| self.pins.carries_in(each, pin)))
    }

    /// Drives a signal, or lets it go. That reaches whichever pins carry it, now or later.
    pub fn drive(&mut self, signal: &str, drive: Option<Drive>) {
        let slot = self.slot;
        let is_own = |output: &Output| output.slot == slot && output.pin_use.signal == signal;
        if self.pins.outputs.iter().find(|output| is_own(output)).map(|output| output.drive) == drive {
            return;
        }
        self.pins.outputs.retain(|output| !is_own(output));
        if let Some(drive) = drive {
            let others = self.pins.outputs.len();
            self.pins.outputs.extend(self.own.pin_uses(signal).map(|pin_use| Output { slot, pin_use, drive }));
            // A signal that has no pin on this chip would be news at every call, and each would lead to the next.
            if self.pins.outputs.len() == others {
                return;
            }
        }
        // A loop that polls the pin may have been steady until now.
        self.changed = true;
        self.send(Signal::PinChange);
    }

    /// The level that a pin reads now.
    pub fn level(&self, pin: Pin) -> bool {
        self.pins.mode(pin) != Mode::Analog && self.circuit.nets.drive(pin, &self.pins).level_at(self.now)
    }

    /// The level of one of the peripheral's signals, if a pin carries it in.
    pub fn input(&self, signal: &str) -> Option<bool> {
        self.input_pin(signal).map(|pin| self.level(pin))
    }
}
