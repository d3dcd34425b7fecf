//! Tells a tall T wave from a beat: it is far blunter than the peak just before it. A ventricular
//! beat can be so too, so that counts only where most beats are followed by such a wave.

use super::tuning::*;

#[derive(Default)]
pub struct TWaves {
    /// The last peak's size and sharpness.
    last: Option<[f32; 2]>,
    /// The share of recent beats that no such wave followed.
    without: f32,
}

impl TWaves {
    /// Takes a peak that comes `gap` seconds after the last. From 0 to 1: how much it looks like its T wave.
    pub fn add(&mut self, gap: f32, size: f32, sharpness: f32) -> f32 {
        // The signal may have begun just after a QRS.
        let [last_size, last_sharpness] = self.last.replace([size, sharpness]).unwrap_or([size, QRS_SHARPNESS]);
        let blunter = last_sharpness - sharpness;
        let looks = ramp(sharpness, BLUNT).min(ramp(blunter, BLUNTER));
        looks.min(ramp(blunter + last_size - size, WEAKER_EDGE)).min(ramp(gap, TALL_T_S))
    }

    /// Takes what [`Self::add`] said of the first peak after a beat.
    pub fn learn(&mut self, t_wave: f32) {
        self.without += TALL_T_RATE * (1.0 - t_wave - self.without);
    }

    /// What a peak pays for looking just like one.
    pub fn price(&self) -> f32 {
        TALL_T * ramp(self.without, TALL_T_WITHOUT)
    }
}
