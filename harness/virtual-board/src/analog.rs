//! The voltages between the DAC and the ADC. The errors are ours to choose; each lies within the
//! data sheets' limits.

use crate::random::Random;

const SUPPLY: f64 = 3.3;
/// How close the buffered DAC gets to either rail.
const HEADROOM: f64 = 0.2;
const DAC_GAIN: f64 = 0.998;
const DAC_OFFSET: f64 = 0.004;
/// Root mean square, in volts: about 0.9 codes.
const NOISE: f64 = 0.0007;
/// What an idle front end puts on the analog input.
pub const MID_SUPPLY: f64 = SUPPLY / 2.0;

pub struct Analog {
    /// A wire from the DAC's pin to the analog input.
    pub jumper: bool,
    random: Random,
}

impl Analog {
    pub fn new(jumper: bool) -> Self {
        Self { jumper, random: Random(510) }
    }

    pub fn dac_volts(code: u32, buffered: bool) -> f64 {
        let volts = f64::from(code) / 4095.0 * SUPPLY * DAC_GAIN + DAC_OFFSET;
        if buffered { volts.clamp(HEADROOM, SUPPLY - HEADROOM) } else { volts }
    }

    pub fn convert(&mut self, volts: f64) -> u32 {
        Self::code(volts + NOISE * self.random.normal())
    }

    pub fn code(volts: f64) -> u32 {
        (volts / SUPPLY * 4095.0 + 0.5).clamp(0.0, 4095.0) as u32
    }
}
