//! A master's end of an I2C bus: it times each step, and takes it to the device or the slave that is addressed.

use super::address::{Address, Decoder, Meaning};
use crate::parts::I2cDevice;
use crate::peripherals::interface::{BusStep, Connections, Context, I2cStep as Step, Signal};
use crate::peripherals::pacing::Countdown;

/// So that a scan of the bus does not leave a note for each address.
const MOST_NOTES: usize = 3;

pub enum Outcome {
    Started,
    Sent { is_acknowledged: bool },
    Received(u8),
    Stopped,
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

/// Whether another I2C of the chip is on the same bus.
pub fn is_shared_with(other: &Connections, context: &Context) -> bool {
    ["SCL", "SDA"].iter().all(|signal| context.is_wired(signal, other, signal))
}

#[derive(Default)]
pub struct Link {
    pub countdown: Countdown,
    /// The step in hand, with the period of SCL in cycles of the peripheral's clock.
    step: Option<(Step, u64)>,
    /// From the beginning of a start to the end of a stop.
    pub is_busy: bool,
    decoder: Decoder,
    /// The place among the circuit's devices of the one that is addressed.
    target: Option<usize>,
    /// What a slave on this chip does in the step in hand.
    slave_acknowledges: bool,
    slave_byte: Option<u8>,
}

impl Link {
    pub fn is_free(&self) -> bool {
        self.step.is_none()
    }

    /// A byte takes nine periods. A start or a stop is taken to need one.
    pub fn begin(&mut self, step: Step, period: u64, context: &mut Context) {
        if step == Step::Start {
            pull_up(context);
        }
        self.countdown.start(if matches!(step, Step::Start | Step::Stop) { period } else { 9 * period }, context);
        (self.step, self.is_busy) = (Some((step, period)), true);
        (self.slave_acknowledges, self.slave_byte) = (false, None);
        context.tell_bus("SCL", BusStep::Begins(step));
    }

    /// Takes back this step, if it is the one in hand.
    pub fn withdraw(&mut self, step: Step) {
        if self.step.take_if(|own| own.0 == step).is_some() {
            self.countdown.cancel();
        }
    }

    /// Takes what a slave on this chip does.
    pub fn follow(&mut self, reply: BusStep, context: &mut Context) {
        match (reply, self.step) {
            (BusStep::Stretches(true), _) => self.countdown.cancel(),
            (BusStep::Stretches(false), Some((step, period))) => self.begin(step, period, context),
            (BusStep::Acknowledges(does), _) => self.slave_acknowledges = does,
            (BusStep::Byte(byte), _) => self.slave_byte = Some(byte),
            _ => {}
        }
    }

    /// Ends the step in hand. `acknowledges` is the master's answer to a byte that it has received.
    pub fn finish(&mut self, acknowledges: bool, context: &mut Context) -> Option<Outcome> {
        self.countdown.cancel();
        let (step, _) = self.step.take()?;
        context.tell_bus("SCL", BusStep::Ends { acknowledges });
        Some(match step {
            Step::Start => {
                self.decoder.restart();
                self.target = None;
                Outcome::Started
            }
            Step::Send(byte) => Outcome::Sent { is_acknowledged: self.send(byte, context) || self.slave_acknowledges },
            Step::Receive => {
                let byte = self.target.map_or(0xff, |place| context.circuit.i2c[place].read());
                // A device that gets no acknowledgement lets the line go.
                self.target.take_if(|_| !acknowledges);
                Outcome::Received(byte & self.slave_byte.unwrap_or(0xff))
            }
            Step::Stop => {
                *self = Self::default();
                Outcome::Stopped
            }
        })
    }

    /// Whether a declared device acknowledges the byte.
    fn send(&mut self, byte: u8, context: &mut Context) -> bool {
        let (meaning, name) = (self.decoder.take(byte), context.own.name);
        if let Meaning::Data = meaning {
            return self.target.inspect(|&place| context.circuit.i2c[place].write(byte)).is_some();
        }
        if let Some(signal) = ["SCL", "SDA"].into_iter().find(|signal| context.output_pins(signal).is_empty()) {
            let pins = context.own.pins_of(signal);
            context.note(format!("no pin carries {signal} of {name}, so no device hears it; route it to {pins}"));
            return false;
        }
        let is_called = |device: &I2cDevice| {
            device.bus == name && meaning.calls(Address { number: device.address, is_ten_bit: device.ten_bit })
        };
        self.target = context.circuit.i2c.iter().position(|target| is_called(&target.device));
        match self.target {
            Some(place) => context.circuit.i2c[place].begin(),
            None if !self.slave_acknowledges => note_absence(meaning, context),
            None => {}
        }
        self.target.is_some()
    }
}

fn note_absence(meaning: Meaning, context: &mut Context) {
    let name = context.own.name;
    let opening = format!("no device on {name} answered");
    if context.notices.iter().filter(|note| note.text.starts_with(&opening)).count() >= MOST_NOTES {
        return;
    }
    let (called, keys) = match meaning {
        Meaning::Address { address: Address { number, is_ten_bit }, .. } => (
            format!("the address {number:#04x}"),
            format!("{number:#04x}{}", if is_ten_bit { ", ten_bit = true" } else { "" }),
        ),
        _ => ("a 10-bit address".into(), "0x123, ten_bit = true".into()),
    };
    context.note(format!(
        "{opening} to {called}; if there should be one, declare it in the board's `parts`, as in \
         `i2c = [{{ bus = \"{name}\", address = {keys} }}]`"
    ));
}
