//! The detectors and the rate, written plainly in double precision. They share no code with the
//! firmware's, so that a slip there shows as a difference. `adaptive` repeats the firmware's formulas
//! and figures, so it checks their rounding and not their design.

mod adaptive;
mod envelope;
mod wavelet;

use super::rounding::{HIGHEST_BPM, rounded_up};
pub use adaptive::Adaptive;
pub use envelope::Envelope;
use heartrig_results::Values;
use heartrig_runner::{Cue, Cues, Error};
use heartrig_suite::checks::rate;
use std::collections::VecDeque;
pub use wavelet::Wavelet;

const RATE_HZ: f64 = 510.0;

pub trait Plain {
    /// Takes a sample. If that reveals a beat, says how many samples ago it was.
    fn beat(&mut self, code: u16, parameter: f64) -> Option<u32>;
}

/// A signal's latest values, the newest first.
struct Past(VecDeque<f64>);

impl Past {
    fn new() -> Self {
        Self(VecDeque::from([0.0; 128]))
    }

    fn push(&mut self, value: f64) {
        self.0.pop_back();
        self.0.push_front(value);
    }
}

/// The beats in seconds. The cues must hold no reset.
pub fn beats(mut detector: Box<dyn Plain>, mut parameter: f64, cues: Cues) -> Result<Vec<f64>, Error> {
    let (mut samples, mut beats) = (0.0, Vec::new());
    for cue in cues {
        match cue? {
            Cue::Sample(code) => {
                beats.extend(detector.beat(code, parameter).map(|age| (samples - f64::from(age)) / RATE_HZ));
                samples += 1.0;
            }
            Cue::Parameter(_, value) => parameter = value.into(),
            Cue::Reset => {}
        }
    }
    Ok(beats)
}

/// `bpm` and `bpm_sd` of beats at these times, as `ecg` reports them.
pub fn rate(beats: &[f64]) -> Values {
    rate::of_beats(beats, |value| rounded_up(value.min(HIGHEST_BPM)))
}
