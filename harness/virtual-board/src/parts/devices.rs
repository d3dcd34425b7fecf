//! The I2C and SPI devices that a user declares; see `docs/parts.md`.

use crate::pins::Pin;
use serde::Deserialize;
use serde::de::{Deserializer, Error};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct I2cDevice {
    /// The name of its row in the chip's table.
    pub bus: String,
    pub address: u16,
    #[serde(default)]
    pub ten_bit: bool,
    /// The bytes at the start of a write that choose a register. One by default.
    pub pointer_bytes: Option<u8>,
    #[serde(default)]
    pub registers: Registers,
    #[serde(default)]
    pub self_clearing: Registers,
    #[serde(default)]
    pub answers: Vec<Answer>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpiDevice {
    /// The name of its row in the chip's table.
    pub bus: String,
    /// Active low. Without one the device is always selected.
    pub select: Option<Pin>,
    /// The bits of the first byte that ask for a read and for a write of registers.
    pub read_bit: Option<u8>,
    pub write_bit: Option<u8>,
    /// The bits of the first byte that choose the register. By default, all the others.
    pub address_mask: Option<u8>,
    /// The bytes between the first and the registers' values.
    #[serde(default)]
    pub skip_bytes: u8,
    #[serde(default)]
    pub registers: Registers,
    #[serde(default)]
    pub self_clearing: Registers,
    #[serde(default)]
    pub answers: Vec<Answer>,
}

impl I2cDevice {
    pub fn pointer_bytes(&self) -> usize {
        self.pointer_bytes.unwrap_or(1).into()
    }

    pub fn last_register(&self) -> u16 {
        if self.pointer_bytes() == 2 { 0xffff } else { 0xff }
    }
}

impl SpiDevice {
    pub fn has_registers(&self) -> bool {
        self.read_bit.or(self.write_bit).is_some()
    }

    pub fn address_mask(&self) -> u8 {
        self.address_mask.unwrap_or(!(self.read_bit.unwrap_or(0) | self.write_bit.unwrap_or(0)))
    }
}

/// What a device sends once it has been sent certain bytes.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    #[serde(default)]
    pub after: Vec<u8>,
    pub send: Vec<u8>,
}

/// A byte for each register. Any other is zero.
#[derive(Clone, Debug, Default)]
pub struct Registers(pub BTreeMap<u16, u8>);

impl Registers {
    pub fn get(&self, number: u16) -> u8 {
        self.0.get(&number).copied().unwrap_or(0)
    }

    pub fn store(&mut self, number: u16, value: u8, self_clearing: &Registers) {
        self.0.insert(number, value & !self_clearing.get(number));
    }
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "a register holds a byte, from 0 to 0xff; write a list of bytes to fill those after it too"
)]
enum Values {
    One(u8),
    Several(Vec<u8>),
}

impl<'de> Deserialize<'de> for Registers {
    /// TOML's keys are text, even those that look like numbers.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut registers = BTreeMap::new();
        for (key, values) in BTreeMap::<String, Values>::deserialize(deserializer)? {
            let refusal = || D::Error::custom(format!("`{key}` is no register; write its number, from 0 to 0xffff"));
            let first = key.strip_prefix("0x").map_or_else(|| key.parse(), |digits| u16::from_str_radix(digits, 16));
            let mut numbers = first.map_err(|_| refusal())?..=u16::MAX;
            let values = match values {
                Values::One(value) => vec![value],
                Values::Several(values) => values,
            };
            for value in values {
                let past_end = || D::Error::custom(format!("the list at `{key}` runs past 0xffff; shorten it"));
                let number = numbers.next().ok_or_else(past_end)?;
                if registers.insert(number, value).is_some() {
                    return Err(D::Error::custom(format!("register {number:#04x} has two values; keep one")));
                }
            }
        }
        Ok(Self(registers))
    }
}
