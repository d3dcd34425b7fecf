//! Which of the chip's pins a board's parts are wired to.

use crate::pins::Pin;

pub struct Wiring {
    pub hse: Hse,
    /// The crystal of the real-time clock, if the board has one.
    pub lse_hz: Option<u64>,
    /// The pins with a resistor to the supply.
    pub pull_ups: &'static [Pin],
    pub analog_input: Pin,
    /// Unless this pin is held low, another part drives the DAC's pin too.
    pub dac_guard: Option<Pin>,
    /// The places for the serial adapter. It is on whichever the firmware uses.
    pub serial: &'static [SerialWiring],
    pub converter: Option<ConverterWiring>,
}

/// The external clock.
#[derive(Clone, Copy)]
pub struct Hse {
    pub hz: u64,
    /// Otherwise it is a clock signal.
    pub is_crystal: bool,
}

pub struct SerialWiring {
    pub tx: Pin,
    pub rx: Pin,
}

/// Where an AD7389-4 is.
pub struct ConverterWiring {
    /// The name of its row in the chip's table.
    pub spi: &'static str,
    pub select: Pin,
}
