//! A master's end of an I2C bus: it times each step, and takes it to the device that is addressed.

use crate::error::{Access, unmodelled};
use crate::peripherals::interface::{Context, Signal};
use crate::peripherals::pacing::Countdown;

/// A byte takes nine cycles of SCL. A start or a stop is taken to need one.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Start,
    Send(u8),
    Receive,
    Stop,
}

pub enum Outcome {
    Started,
    Sent { is_acknowledged: bool },
    Received(u8),
    Stopped,
}

/// What the bus takes the master's next byte for.
#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Address,
    /// The second byte of a 10-bit address, after these upper bits.
    LowAddress(u16),
    Data,
}

/// The upper bits of a 10-bit address, if this is the first byte of one.
pub fn header_bits(byte: u8) -> Option<u16> {
    (byte & 0xf8 == 0xf0).then_some(u16::from(byte & 6) << 7)
}

/// Gives the bus its pull-ups, on whichever pins carry it now.
pub fn pull_up(context: &mut Context) {
    for pin in (context.output_pins("SCL") | context.output_pins("SDA")).iter() {
        if context.circuit.nets.pull_up(pin) {
            context.changed = true;
            context.send(Signal::PinChange);
        }
    }
}

#[derive(Default)]
pub struct Link {
    pub countdown: Countdown,
    step: Option<Step>,
    /// From the beginning of a start to the end of a stop.
    pub is_busy: bool,
    phase: Phase,
    /// The place among the circuit's devices of the one that is addressed.
    target: Option<usize>,
    /// The 10-bit address that a header for reading refers to.
    ten_bit_address: Option<u16>,
}

impl Link {
    pub fn is_free(&self) -> bool {
        self.step.is_none()
    }

    /// `period` is that of SCL, in cycles of the peripheral's clock.
    pub fn begin(&mut self, step: Step, period: u64, context: &mut Context) {
        if step == Step::Start {
            pull_up(context);
        }
        self.countdown.start(if matches!(step, Step::Start | Step::Stop) { period } else { 9 * period }, context);
        self.step = Some(step);
        self.is_busy = true;
    }

    /// Takes back this step, if it is the one in hand.
    pub fn withdraw(&mut self, step: Step) {
        if self.step.take_if(|own| *own == step).is_some() {
            self.countdown.cancel();
        }
    }

    /// Ends the step in hand. `acknowledges` is the master's answer to a byte that it has received.
    pub fn finish(&mut self, acknowledges: bool, context: &mut Context) -> Option<Outcome> {
        self.countdown.cancel();
        Some(match self.step.take()? {
            Step::Start => {
                (self.phase, self.target) = (Phase::Address, None);
                Outcome::Started
            }
            Step::Send(byte) => Outcome::Sent { is_acknowledged: self.send(byte, context) },
            Step::Receive => {
                let byte = self.target.map_or(0xff, |place| context.circuit.i2c[place].read());
                // A device that gets no acknowledgement lets the line go.
                self.target.take_if(|_| !acknowledges);
                Outcome::Received(byte)
            }
            Step::Stop => {
                *self = Self::default();
                Outcome::Stopped
            }
        })
    }

    fn send(&mut self, byte: u8, context: &mut Context) -> bool {
        let (address, is_ten_bit) = match (std::mem::replace(&mut self.phase, Phase::Data), header_bits(byte)) {
            (Phase::Data, _) => return self.target.inspect(|&place| context.circuit.i2c[place].write(byte)).is_some(),
            (Phase::LowAddress(upper), _) => (upper | u16::from(byte), true),
            (Phase::Address, None) => (u16::from(byte >> 1), false),
            (Phase::Address, Some(upper)) if byte & 1 == 0 => {
                self.phase = Phase::LowAddress(upper);
                return find(context, true, |address| address & 0x300 == upper, upper).is_some();
            }
            (Phase::Address, Some(upper)) => match self.ten_bit_address.filter(|address| address & 0x300 == upper) {
                Some(address) => (address, true),
                None => return false,
            },
        };
        self.ten_bit_address = is_ten_bit.then_some(address);
        self.target = find(context, is_ten_bit, |its| its == address, address);
        self.target.inspect(|&place| context.circuit.i2c[place].begin()).is_some()
    }

    /// Refuses to call an address absent that another I2C of the chip may have.
    pub fn check_alone(&self, context: &Context) -> Access {
        if !context.has_wire("SCL") {
            return Ok(());
        }
        unmodelled(format!("the virtual board has no model of a slave that is wired to {}", context.own.name))
    }
}

/// The device that answers to an address. If there is none, the user is told what to do about `address`.
fn find(context: &mut Context, is_ten_bit: bool, matches: impl Fn(u16) -> bool, address: u16) -> Option<usize> {
    let name = context.own.name;
    if let Some(signal) = ["SCL", "SDA"].into_iter().find(|signal| context.output_pins(signal).is_empty()) {
        let pins = context.own.pins_of(signal);
        context.note(format!("no pin carries {signal} of {name}, so no device hears it; give it {pins}"));
        return None;
    }
    let mut devices = context.circuit.i2c.iter().map(|target| &target.device);
    let place =
        devices.position(|device| device.bus == name && device.ten_bit == is_ten_bit && matches(device.address));
    // A scan of the bus should not leave a note for each address.
    let opening = format!("no device on {name} answered");
    if place.is_none() && context.notices.iter().filter(|note| note.text.starts_with(&opening)).count() < 3 {
        let ten_bit = if is_ten_bit { ", ten_bit = true" } else { "" };
        context.note(format!(
            "{opening} to the address {address:#04x}; if there should be one, declare it in the board's `parts`, as in \
             `i2c = [{{ bus = \"{name}\", address = {address:#04x}{ten_bit} }}]`"
        ));
    }
    place
}
