//! The chip's pins. The GPIO ports set them up, peripherals drive them, and the external parts look at them.

mod drive;
mod names;
mod port;

pub use drive::{BIT_TIME_SHIFT, Drive};
pub use names::{Pin, PinSet, pin, pins};
pub use port::{Mode, Port};

use names::PORTS;

/// What connects a pin to a peripheral's signal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selector {
    /// The pin has the alternate function of this number.
    Function(u32),
    /// The F1's way: the bits `field` of AFIO's MAPR are `bits`. An output needs its pin in alternate mode too, and
    /// an input takes any mode but analog.
    Remap { field: u32, bits: u32 },
}

/// The pins that can carry one of a peripheral's signals. A row may have several of these for a signal.
pub struct PinUse {
    pub signal: &'static str,
    pub pins: PinSet,
    pub selector: Selector,
}

/// A signal that a peripheral drives, whether or not a pin carries it.
pub struct Output {
    /// The peripheral's place in the chip's table.
    pub slot: usize,
    pub pin_use: &'static PinUse,
    pub drive: Drive,
}

#[derive(Default)]
pub struct Pins {
    pub ports: [Port; PORTS],
    /// AFIO's MAPR.
    pub remaps: u32,
    /// The port of each of EXTI's first lines. SYSCFG or AFIO sets them.
    pub exti_ports: [usize; 16],
    pub outputs: Vec<Output>,
}

impl Pins {
    pub fn mode(&self, Pin { port, number }: Pin) -> Mode {
        let port = &self.ports[port];
        match (port.modes >> (2 * number)) & 3 {
            0 => Mode::Input,
            1 => Mode::Output,
            2 => Mode::Function((port.functions[number / 8] >> (number % 8 * 4)) & 15),
            _ => Mode::Analog,
        }
    }

    pub fn is_driven_low(&self, pin: Pin) -> bool {
        self.mode(pin) == Mode::Output && self.ports[pin.port].output & (1 << pin.number) == 0
    }

    /// Whether `pin` is set up to carry this use out of the chip.
    pub fn carries_out(&self, pin_use: &PinUse, pin: Pin) -> bool {
        match pin_use.selector {
            Selector::Function(number) => self.mode(pin) == Mode::Function(number),
            Selector::Remap { field, bits } => self.remaps & field == bits && self.mode(pin) == Mode::Function(0),
        }
    }

    /// Whether `pin` is set up to carry this use into the chip.
    pub fn carries_in(&self, pin_use: &PinUse, pin: Pin) -> bool {
        match pin_use.selector {
            Selector::Function(number) => self.mode(pin) == Mode::Function(number),
            Selector::Remap { field, bits } => self.remaps & field == bits && self.mode(pin) != Mode::Analog,
        }
    }

    /// What the chip's output stage is given for a pin. With an open drain, only its low level drives.
    pub fn drive(&self, pin: Pin) -> Option<Drive> {
        match self.mode(pin) {
            Mode::Output => Some(Drive::Level(self.ports[pin.port].output & (1 << pin.number) != 0)),
            Mode::Function(_) => {
                let is_carried = |out: &&Output| out.pin_use.pins.contains(pin) && self.carries_out(out.pin_use, pin);
                self.outputs.iter().find(is_carried).map(|output| output.drive)
            }
            Mode::Input | Mode::Analog => None,
        }
    }

    /// A write to one of the four EXTICRs.
    pub fn set_exti_ports(&mut self, register: usize, value: u32) {
        for (place, port) in self.exti_ports[4 * register..][..4].iter_mut().enumerate() {
            *port = ((value >> (4 * place)) as usize & 15).min(PORTS - 1);
        }
    }

    pub fn is_open_drain(&self, pin: Pin) -> bool {
        self.ports[pin.port].open_drain & (1 << pin.number) != 0
    }

    /// The level that the chip's weak resistor pulls a pin to, if it has one on.
    pub fn pull(&self, pin: Pin) -> Option<bool> {
        match (self.ports[pin.port].pulls >> (2 * pin.number)) & 3 {
            _ if self.mode(pin) == Mode::Analog => None,
            1 => Some(true),
            2 => Some(false),
            _ => None,
        }
    }
}
