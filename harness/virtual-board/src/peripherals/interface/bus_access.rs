//! How an SPI or an I2C reaches another of the same chip, when wires join them.

use super::connections::Connections;
use super::context::Context;
use super::signal::Signal;

/// What passes between the two. Words have their first bit highest.
#[derive(Clone, Copy, PartialEq)]
pub enum BusStep {
    /// An SPI master begins a frame, with this CPOL and CPHA.
    FrameBegins {
        bits: u32,
        mode: u32,
    },
    /// What a slave sends in that frame.
    FrameReply(u16),
    /// The frame ends, with what the master has sent.
    FrameEnds(Option<u16>),
    /// An I2C master begins a step, or begins it again when a slave has stopped stretching SCL.
    Begins(I2cStep),
    /// How a slave meets that step.
    Stretches(bool),
    Acknowledges(bool),
    Byte(u8),
    /// The step ends, with the master's answer if it has received a byte.
    Ends {
        acknowledges: bool,
    },
}

/// What an I2C master does.
#[derive(Clone, Copy, PartialEq)]
pub enum I2cStep {
    Start,
    Send(u8),
    Receive,
    Stop,
}

impl Context {
    /// Whether a pin that carries this signal has a wire.
    pub fn has_wire(&self, signal: &str) -> bool {
        self.circuit.nets.has_wires() && self.input_pin(signal).is_some_and(|pin| self.circuit.nets.has_wire(pin))
    }

    /// Whether a signal of the peripheral is joined to one of another.
    pub fn is_wired(&self, signal: &str, other: &Connections, its_signal: &str) -> bool {
        let Some(net) = self.input_pin(signal).map(|pin| self.circuit.nets.net(pin)) else { return false };
        other
            .pin_uses(its_signal)
            .any(|each| each.pins.iter().any(|pin| net.contains(pin) && self.pins.carries_in(each, pin)))
    }

    /// Tells the other peripherals of a step, if a wire leads anywhere from the bus's clock.
    pub fn tell_bus(&mut self, clock: &'static str, step: BusStep) {
        if self.has_wire(clock) {
            self.send(Signal::Bus(clock, step));
        }
    }
}
