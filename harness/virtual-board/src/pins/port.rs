//! How a GPIO port has set up its pins.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Input,
    Output,
    /// An alternate function, with its number.
    Function(u32),
    Analog,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Mode::Input => f.write_str("input mode"),
            Mode::Output => f.write_str("output mode"),
            Mode::Function(number) => write!(f, "function {number}"),
            Mode::Analog => f.write_str("analog mode"),
        }
    }
}

/// How the sixteen pins of a port are set up, in the encoding of the F4's registers.
#[derive(Clone, Copy, Default)]
pub struct Port {
    pub modes: u32,
    pub open_drain: u32,
    pub pulls: u32,
    pub output: u32,
    pub functions: [u32; 2],
}

/// Gathers every second bit, so that the two-bit fields become one-bit masks.
fn gather(word: u32) -> u32 {
    let steps = [(1, 0x3333_3333), (2, 0x0f0f_0f0f), (4, 0x00ff_00ff), (8, 0xffff)];
    steps.iter().fold(word & 0x5555_5555, |word, (shift, mask)| (word | (word >> shift)) & mask)
}

impl Port {
    /// The pins that have an alternate function.
    pub fn alternate_pins(&self) -> u16 {
        gather((self.modes >> 1) & !self.modes) as u16
    }

    /// A write to BSRR.
    pub fn set_and_reset(&mut self, value: u32) {
        self.output = self.output_after(value);
    }

    /// What that write would leave. Setting wins over resetting.
    pub fn output_after(&self, set_and_reset: u32) -> u32 {
        (self.output & !(set_and_reset >> 16)) | (set_and_reset & 0xffff)
    }

    /// The pins that read high with nothing outside. One that nothing drives or pulls reads low.
    pub fn levels(&self) -> u32 {
        let low = gather(self.modes);
        let high = gather(self.modes >> 1);
        let driven = low & !high & !(self.open_drain & self.output);
        let pulled_up = gather(self.pulls) & !gather(self.pulls >> 1);
        ((driven & self.output) | (!driven & pulled_up)) & !(low & high)
    }
}
