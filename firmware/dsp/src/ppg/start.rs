//! Listens after a fresh start. The first wave may be a second wave or the rest of a pulse, and only
//! the waves around it can tell, so these are no beats: they give the first threshold and period.

use super::RATE_HZ;

/// For how long it listens from the first wave, and at least from one that outgrows all before it.
const FROM_FIRST: u32 = 9 * RATE_HZ / 10;
const FROM_HIGHEST: u32 = 6 * RATE_HZ / 10;
/// A wave with this share of another's height is of its kind.
const PEER: f32 = 0.8;
/// Above [`PEER`], so that pulses which fell just short of that are caught too.
const JOLT: f32 = 0.9;

#[derive(Default)]
pub struct Start {
    /// The samples that are left. None until the first wave.
    left: Option<u32>,
    highest: f32,
}

impl Start {
    /// False until the first wave.
    pub fn pass_sample(&mut self) -> bool {
        self.left = self.left.map(|left| left.saturating_sub(1));
        self.left.is_some()
    }

    /// Whether a wave that begins now is only listened to.
    pub fn listens(&mut self) -> bool {
        *self.left.get_or_insert(FROM_FIRST) > 0
    }

    /// Takes the height of such a wave as it ends. True if it is a pulse, as far as is known.
    pub fn hear(&mut self, height: f32) -> bool {
        if self.is_outgrown_by(height) {
            self.left = self.left.max(Some(FROM_HIGHEST));
        }
        self.highest = self.highest.max(height);
        height >= PEER * self.highest
    }

    /// The period, from the first beat's height and its samples since the last pulse that was heard.
    pub fn period(&self, since: u32, height: f32) -> u32 {
        if self.is_outgrown_by(height) {
            // That was a second wave, about half a period ago.
            2 * since
        } else if height < JOLT * self.highest {
            // That may have been a jolt, and pulses may have passed since.
            0
        } else {
            since
        }
    }

    fn is_outgrown_by(&self, height: f32) -> bool {
        PEER * height > self.highest
    }
}
