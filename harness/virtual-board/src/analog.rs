//! The voltages between the DAC and the ADC. The errors are ours to choose; each lies within the
//! data sheets' limits.

use crate::random::Random;

/// How close the buffered DAC gets to either rail.
const HEADROOM: f64 = 0.2;
const DAC_GAIN: f64 = 0.998;
const DAC_OFFSET: f64 = 0.004;
/// Root mean square, in volts: about 0.9 codes.
const NOISE: f64 = 0.0007;

pub struct Analog {
    /// A wire from the DAC's pin to the analog input.
    pub jumper: bool,
    /// The reference of both converters, in volts.
    supply: f64,
    random: Random,
}

impl Analog {
    pub fn new(supply: f64, jumper: bool) -> Self {
        Self { jumper, supply, random: Random(510) }
    }

    pub fn dac_volts(&self, code: u32, buffered: bool) -> f64 {
        let volts = f64::from(code) / 4095.0 * self.supply * DAC_GAIN + DAC_OFFSET;
        if buffered { volts.clamp(HEADROOM, self.supply - HEADROOM) } else { volts }
    }

    /// With so many `codes` of noise on top of the board's own.
    pub fn convert(&mut self, volts: f64, codes: f64) -> u32 {
        let noise = NOISE * self.random.normal() + codes / 4095.0 * self.supply;
        self.code(volts + noise)
    }

    pub fn code(&self, volts: f64) -> u32 {
        (volts / self.supply * 4095.0 + 0.5).clamp(0.0, 4095.0) as u32
    }
}
