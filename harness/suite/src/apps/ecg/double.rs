//! The `envelope` detector and the rate, written plainly in double precision. It shares no code and
//! no coefficient with the firmware's, so that a mistake there shows as a difference.

use heartrig_report::{Value, Values};
use heartrig_runner::{Cue, Cues, Error};
use std::collections::VecDeque;

const RATE_HZ: f64 = 510.0;

/// A second-order section in direct form I.
struct Biquad {
    gain: f64,
    b: [f64; 3],
    a: [f64; 2],
    x: [f64; 2],
    y: [f64; 2],
}

impl Biquad {
    fn new(gain: f64, b: [f64; 3], a: [f64; 2]) -> Self {
        Self { gain, b, a, x: [0.0; 2], y: [0.0; 2] }
    }

    fn step(&mut self, x: f64) -> f64 {
        let forward = self.b[0] * x + self.b[1] * self.x[0] + self.b[2] * self.x[1];
        let y = self.gain * forward - self.a[0] * self.y[0] - self.a[1] * self.y[1];
        (self.x, self.y) = ([x, self.x[0]], [y, self.y[0]]);
        y
    }
}

pub struct Envelope {
    band_pass: [Biquad; 2],
    low_pass: [Biquad; 2],
    /// The newest first.
    history: VecDeque<f64>,
    in_peak: bool,
}

impl Envelope {
    pub fn new() -> Self {
        Self {
            band_pass: [
                Biquad::new(0.4119575908, [1.0, 0.0, -1.0], [-1.8291848605, 0.8454493997]),
                Biquad::new(0.4119575908, [1.0, 0.0, -1.0], [-0.5037226932, 0.2658440798]),
            ],
            low_pass: [
                Biquad::new(0.0036195285, [1.0, 2.0, 1.0], [-1.8956917312, 0.9101698451]),
                Biquad::new(0.0034033494, [1.0, 2.0, 1.0], [-1.7824701008, 0.7960834983]),
            ],
            history: VecDeque::from([0.0; 121]),
            in_peak: false,
        }
    }

    /// The band-passed signal, the envelope, and whether the detector fires.
    pub fn step(&mut self, code: u16, threshold: f64) -> ([f64; 2], bool) {
        let volts = f64::from(code) * 3.3 / 4095.0 - 1.65;
        let band_pass = self.band_pass.iter_mut().fold(volts, |x, section| section.step(x));
        let envelope = self.low_pass.iter_mut().fold(band_pass.abs(), |x, section| section.step(x));
        self.history.pop_back();
        self.history.push_front(envelope);
        let e = &self.history;
        let in_peak = e[60] > e[120] && e[60] > e[0] && e[60] > threshold;
        ([band_pass, envelope], !std::mem::replace(&mut self.in_peak, in_peak) && in_peak)
    }
}

/// The times in seconds at which the detector fires. The cues must hold no reset.
pub fn envelope_beats(cues: Cues) -> Result<Vec<f64>, Error> {
    let (mut detector, mut threshold, mut samples, mut beats) = (Envelope::new(), 0.15, 0u64, Vec::new());
    for cue in cues {
        match cue? {
            Cue::Sample(code) => {
                if detector.step(code, threshold).1 {
                    beats.push(samples as f64 / RATE_HZ);
                }
                samples += 1;
            }
            Cue::Parameter(_, value) => threshold = value.into(),
            Cue::Reset => {}
        }
    }
    Ok(beats)
}

/// `bpm` and `bpm_sd` of beats at these times.
pub fn rate(beats: &[f64]) -> Values {
    let rates: Vec<f64> = beats.windows(2).map(|pair| 60.0 / (pair[1] - pair[0])).collect();
    let mean = rates.iter().sum::<f64>() / rates.len().max(1) as f64;
    let variance = rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / (rates.len().max(2) - 1) as f64;
    // Times in decimal are not exact, and that must not round a steady 60 BPM up to 61.
    let rounded_up = |value: f64| Value::Integer((value - 1e-6).ceil().clamp(0.0, 255.0) as i64);
    Values::from([("bpm".into(), rounded_up(mean)), ("bpm_sd".into(), rounded_up(variance.sqrt()))])
}
