//! The parts that a user declares in `heartrig.toml`.

use super::devices::{I2cDevice, SpiDevice};
use crate::pins::Pin;
use serde::Deserialize;
use serde::de::{Deserializer, Error, Visitor};
use std::collections::BTreeMap;

/// What a user has added to a board.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DeclaredParts {
    /// What holds each of these pins.
    pub levels: BTreeMap<Pin, Level>,
    /// The two ends of each wire.
    #[serde(deserialize_with = "wires")]
    pub wires: Vec<[Pin; 2]>,
    /// A crystal in place of the board's own external clock. Zero takes that away.
    pub crystal_hz: Option<u32>,
    /// The external clock is a signal from an oscillator, and no crystal, so HSE starts in bypass mode too.
    pub hse_bypass: bool,
    /// The same as `crystal_hz`, for the slow crystal of the real-time clock.
    pub rtc_crystal_hz: Option<u32>,
    pub(crate) i2c: Vec<I2cDevice>,
    pub(crate) spi: Vec<SpiDevice>,
}

fn wires<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<[Pin; 2]>, D::Error> {
    let refusal = |ends| D::Error::custom(format!(r#"the wire {ends:?} needs two ends, as in ["PA9", "PA10"]"#));
    Vec::<Vec<Pin>>::deserialize(deserializer)?.into_iter().map(|ends| ends.try_into().map_err(refusal)).collect()
}

/// What a part outside holds a pin at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// The supply.
    High,
    /// A voltage.
    Volts(f64),
}

impl Level {
    pub(crate) fn volts(self, supply_volts: f64) -> f64 {
        if let Self::Volts(volts) = self { volts } else { supply_volts }
    }
}

impl<'de> Deserialize<'de> for Pin {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        let refusal =
            || D::Error::custom(format!("`{name}` is no pin; write its port and its number in capitals, as in `PA3`"));
        Pin::named(name.as_bytes()).ok_or_else(refusal)
    }
}

impl<'de> Deserialize<'de> for Level {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LevelVisitor)
    }
}

struct LevelVisitor;

impl Visitor<'_> for LevelVisitor {
    type Value = Level;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(r#""high", "low", or volts with a decimal point, such as 1.0"#)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Level, E> {
        match text.to_ascii_lowercase().as_str() {
            "high" => Ok(Level::High),
            "low" => Ok(Level::Volts(0.0)),
            _ => Err(E::invalid_value(serde::de::Unexpected::Str(text), &self)),
        }
    }

    /// A whole number is refused, as 1 could mean high.
    fn visit_f64<E: Error>(self, volts: f64) -> Result<Level, E> {
        Ok(Level::Volts(volts))
    }
}
