//! Which of the chip's pins a board's parts are wired to.

use crate::pins::Pin;

pub struct Wiring {
    pub hse: Hse,
    /// The pins with a resistor to the supply.
    pub pull_ups: &'static [Pin],
    pub analog_input: Pin,
    /// Unless this pin is held low, another part drives the DAC's pin too.
    pub dac_guard: Option<Pin>,
    /// The places for the serial adapter. It starts at the first, and moves to another when only that one's
    /// USART has a clock.
    pub serial: &'static [SerialWiring],
    pub converter: Option<ConverterWiring>,
}

/// The external clock.
pub struct Hse {
    pub hz: u64,
    /// Otherwise it is a clock signal.
    pub is_crystal: bool,
}

pub struct SerialWiring {
    /// The name of its row in the chip's table.
    pub usart: &'static str,
    pub tx: Pin,
    pub rx: Pin,
}

/// Where an AD7389-4 is.
pub struct ConverterWiring {
    /// The name of its row in the chip's table.
    pub spi: &'static str,
    pub select: Pin,
}

impl Wiring {
    /// A mask of the pins of a port that are pulled up.
    pub fn pulled_up(&self, port: usize) -> u32 {
        self.pull_ups.iter().filter(|pin| pin.port == port).map(|pin| 1 << pin.number).sum()
    }
}
