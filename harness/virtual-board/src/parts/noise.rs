//! What a real board has more of, on request; see `docs/virtual-board.md`.

use crate::random::Random;
use serde::Deserialize;

/// One conversion in so many has a spike.
const SPIKE_ODDS: u64 = 4000;
/// The mean cycles between two stalls, which is about eight instructions.
const STALL_GAP: u64 = 12;

/// The default adds nothing. Unlike the board's own noise, this does not repeat after a reset.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Noise {
    /// Root mean square, in every conversion.
    pub adc_codes: u8,
    /// The height of rare spikes.
    pub spike_codes: u16,
    /// The longest stall of an instruction.
    pub jitter_cycles: u8,
}

impl Noise {
    pub(crate) fn adds_to_conversions(&self) -> bool {
        (self.adc_codes, self.spike_codes) != (0, 0)
    }

    /// The least and the most that is added to a conversion, in codes.
    pub(crate) fn adc_range(&self) -> [f64; 2] {
        let most = f64::from(self.adc_codes) * Random::NORMAL_LIMIT;
        [-most, most + f64::from(self.spike_codes)]
    }

    /// What is added to a conversion, in codes.
    pub(crate) fn adc(&self, random: &mut Random) -> f64 {
        if !self.adds_to_conversions() {
            return 0.0;
        }
        let spike = if random.next().is_multiple_of(SPIKE_ODDS) { self.spike_codes } else { 0 };
        f64::from(self.adc_codes) * random.normal() + f64::from(spike)
    }

    /// The cycles of a stall, and those from its end to the next.
    pub(crate) fn stall(&self, random: &mut Random) -> (u64, u64) {
        let bits = random.next();
        ((bits >> 32) % (u64::from(self.jitter_cycles) + 1), 1 + bits % (2 * STALL_GAP - 1))
    }
}
