//! The `envelope` detector.

use std::collections::VecDeque;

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

impl super::Plain for Envelope {
    fn beat(&mut self, code: u16, threshold: f64) -> Option<u32> {
        // The delay is the same for every beat, so the rate does not need it.
        self.step(code, threshold).1.then_some(0)
    }
}
