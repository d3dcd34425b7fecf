//! The `adaptive` detector. It gathers every peak that could be a beat, and looks ahead before it
//! picks the series of them that best fits the recent beats' size, shapes and rhythm.

mod choice;
mod peaks;
mod runs;
mod shapes;
mod t_waves;
mod tuning;

use super::Detector;
use choice::Choice;
use peaks::Peaks;

/// It works on every other sample, and counts its time in those ticks.
const TICK_HZ: f32 = super::RATE_HZ as f32 / 2.0;

/// See the module.
#[derive(Default)]
pub struct Adaptive {
    peaks: Peaks,
    choice: Choice,
}

impl Detector for Adaptive {
    const DESCRIPTION: &str = r#"detector="adaptive"
stages=["band_pass","envelope","level"]
parameters=["floor"]
"#;
    const PARAMETER: f32 = tuning::FLOOR;
    const LATENCY_S: f64 = 2.0;
    type Stages = [f32; 3];

    #[inline(always)]
    fn step(&mut self, code: u16, floor: f32) -> ([f32; 3], Option<u32>) {
        let mut age = None;
        if self.peaks.take(code) {
            if let Some(peak) = self.peaks.confirm(floor, self.choice.reign()) {
                self.choice.add(&peak, &self.peaks, floor);
            }
            let now = self.peaks.now();
            age = self.choice.decide(now).map(|beat| 2 * now.wrapping_sub(beat) + peaks::DELAY);
        }
        ([self.peaks.band_pass(), self.peaks.envelope(), self.choice.level()], age)
    }
}
