//! The GPIO ports of the F4 and F7.

use super::{Access, Refusal, Soc};
use crate::model::{Family, Model, Pin};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Input,
    Output,
    Function(u32),
    Analog,
}

#[derive(Default)]
pub struct Port {
    mode: u32,
    open_drain: u32,
    speed: u32,
    pull: u32,
    /// The pins that the board pulls up. Its resistors win over the chip's weak ones.
    pulled_outside: u32,
    pub output: u32,
    functions: [u32; 2],
    /// An F1's CRL and CRH, from which the rest follows.
    pub f1_settings: u64,
}

impl Port {
    /// Ports A and B come out of reset with the debug pins set up.
    pub fn new(index: usize, model: &Model) -> Self {
        let pulled_outside = model.pull_ups.iter().filter(|pin| pin.0 == index).map(|pin| 1 << pin.1).sum();
        let plain = Self { pulled_outside, ..Self::default() };
        match index {
            _ if model.family == Family::F1 => Self { f1_settings: 0x4444_4444_4444_4444, ..plain },
            0 => Self { mode: 0xa800_0000, speed: 0x0c00_0000, pull: 0x6400_0000, ..plain },
            1 => Self { mode: 0x280, speed: 0xc0, pull: 0x100, ..plain },
            _ => plain,
        }
    }

    pub fn write(&mut self, offset: u32, value: u32) -> Access {
        match offset {
            0x00 => self.mode = value,
            0x04 => self.open_drain = value & 0xffff,
            0x08 => self.speed = value,
            0x0c => self.pull = value,
            0x10 => {}
            0x14 => self.output = value & 0xffff,
            // Setting wins over resetting.
            0x18 => self.output = (self.output & !(value >> 16)) | (value & 0xffff),
            0x20 | 0x24 => self.functions[(offset as usize - 0x20) / 4] = value,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    /// The pins that read high. One that nothing drives or pulls reads low.
    pub fn levels(&self) -> u32 {
        // Gathers every second bit, so that the two-bit fields become one-bit masks.
        let gather = |word: u32| {
            let steps = [(1, 0x3333_3333), (2, 0x0f0f_0f0f), (4, 0x00ff_00ff), (8, 0xffff)];
            steps.iter().fold(word & 0x5555_5555, |word, (shift, mask)| (word | (word >> shift)) & mask)
        };
        let (low, high) = (gather(self.mode), gather(self.mode >> 1));
        let driven = low & !high & !(self.open_drain & self.output);
        let pulled_up = (gather(self.pull) & !gather(self.pull >> 1)) | self.pulled_outside;
        ((driven & self.output) | (!driven & pulled_up)) & !(low & high)
    }
}

impl Soc {
    pub(super) fn read_gpio(&self, index: usize, offset: u32) -> Access<u32> {
        let port = &self.gpio[index];
        Ok(match offset {
            0x00 => port.mode,
            0x04 => port.open_drain,
            0x08 => port.speed,
            0x0c => port.pull,
            0x10 => port.levels(),
            0x14 => port.output,
            0x18 | 0x1c => 0,
            0x20 | 0x24 => port.functions[(offset as usize - 0x20) / 4],
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn pin_mode(&self, Pin(port, pin): Pin) -> Mode {
        let port = &self.gpio[port];
        match (port.mode >> (2 * pin)) & 3 {
            0 => Mode::Input,
            1 => Mode::Output,
            2 => Mode::Function((port.functions[pin / 8] >> (pin % 8 * 4)) & 15),
            _ => Mode::Analog,
        }
    }

    pub(super) fn driven_low(&self, pin: Pin) -> bool {
        self.pin_mode(pin) == Mode::Output && self.gpio[pin.0].output & (1 << pin.1) == 0
    }
}
