//! The CRC unit. The F7's can take bytes and half-words, and has a choice of polynomial and of bit order.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal};

pub const F1: Version = Version::new("DR IDR CR", |_| Crc::create(false));
pub const F7: Version = Version::new("DR IDR CR - INIT POL", |_| Crc::create(true));

// CR.
const RESET: u32 = 1;
const REVERSE_OUTPUT: u32 = 1 << 7;

struct Crc {
    is_programmable: bool,
    remainder: u32,
    scratch: u32,
    control: u32,
    initial: u32,
    polynomial: u32,
}

impl Crc {
    fn create(is_programmable: bool) -> Box<dyn Peripheral> {
        Box::new(Self {
            is_programmable,
            remainder: u32::MAX,
            scratch: 0,
            control: 0,
            initial: u32::MAX,
            polynomial: 0x04c1_1db7,
        })
    }

    /// The bits of a word above the remainder's.
    fn unused_bits(&self) -> u32 {
        32 - [32, 16, 8, 7][(self.control >> 3) as usize & 3]
    }

    /// Takes the low `bits` of a value, from the highest down.
    fn feed(&mut self, value: u32, bits: u32) {
        // The bits are reversed in groups of this many.
        let group = [1, 8, 16, 32][(self.control >> 5) as usize & 3].min(bits);
        let unused = self.unused_bits();
        let mut remainder = self.remainder << unused;
        for place in (0..bits).rev() {
            let bit = (value >> (place ^ (group - 1))) & 1;
            remainder = (remainder << 1) ^ if (remainder >> 31) ^ bit != 0 { self.polynomial << unused } else { 0 };
        }
        self.remainder = remainder >> unused;
    }
}

impl Peripheral for Crc {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 if self.control & REVERSE_OUTPUT != 0 => self.remainder.reverse_bits() >> self.unused_bits(),
            0x00 => self.remainder,
            0x04 => self.scratch,
            0x08 => self.control,
            0x10 if self.is_programmable => self.initial,
            0x14 if self.is_programmable => self.polynomial,
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => self.feed(value, if self.is_programmable { 8 * context.access_bytes } else { 32 }),
            0x04 => self.scratch = value & 0xff,
            0x08 => {
                self.control = if self.is_programmable { value & 0xf8 } else { 0 };
                self.remainder = if value & RESET != 0 { self.initial } else { self.remainder };
            }
            // ST's HAL counts on a new initial value being loaded at once.
            0x10 if self.is_programmable => (self.initial, self.remainder) = (value, value),
            0x14 if self.is_programmable => self.polynomial = value,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }
}
