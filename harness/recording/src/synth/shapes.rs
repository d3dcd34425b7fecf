//! What the generator's signals look like, at a height of 1.

use super::random::Random;

/// One beat as a sum of Gaussians, `t` seconds after an R wave of height 1.
pub fn complex(t: f64, bpm: f64, ectopic: bool) -> f64 {
    // P and T close in as the heart speeds up (Bazett's square root); the QRS keeps its width.
    let stretch = libm::sqrt(60.0 / bpm);
    let wave = |height: f64, centre: f64, width: f64| {
        let x = (t - centre) / width;
        height * libm::exp(-0.5 * x * x)
    };
    if ectopic {
        // No P wave, a wide QRS, and a T wave of the opposite sign.
        return wave(1.2, 0.0, 0.024) + wave(-0.3, 0.085, 0.02) + wave(-0.35, 0.28 * stretch, 0.055 * stretch);
    }
    wave(0.11, -0.17 * stretch, 0.022 * stretch)
        + wave(-0.11, -0.028, 0.008)
        + wave(1.0, 0.0, 0.010)
        + wave(-0.24, 0.028, 0.009)
        + wave(0.24, 0.26 * stretch, 0.048 * stretch)
}

/// One pulse, `t` seconds after its peak, with the smaller wave that follows it.
pub fn pulse(t: f64, bpm: f64, ectopic: bool) -> f64 {
    let stretch = libm::sqrt(60.0 / bpm);
    let wave = |centre: f64, width: f64| libm::exp(-0.5 * ((t / stretch - centre) / width).powi(2));
    (wave(0.0, if t < 0.0 { 0.055 } else { 0.1 }) + 0.35 * wave(0.28, 0.11)) * if ectopic { 0.6 } else { 1.0 }
}

/// Noise in a band about 90 Hz: 6 s of the strongest contraction, and then 40 % of that.
pub struct Muscle {
    random: Random,
    /// A resonator's coefficients, and its last two inputs and outputs.
    poles: [f64; 2],
    gain: f64,
    past: [f64; 4],
}

impl Muscle {
    pub fn new(random: Random, rate_hz: f64) -> Self {
        let angle = std::f64::consts::TAU * (90.0 / rate_hz).min(0.2);
        let alpha = libm::sin(angle) / 2.0;
        let poles = [2.0 * libm::cos(angle) / (1.0 + alpha), -(1.0 - alpha) / (1.0 + alpha)];
        Self { random, poles, gain: libm::sqrt(alpha / (1.0 + alpha)), past: [0.0; 4] }
    }

    pub fn next(&mut self, t: f64) -> f64 {
        let (x, [x1, x2, y1, y2]) = (self.random.normal(), self.past);
        let y = self.gain * (x - x2) + self.poles[0] * y1 + self.poles[1] * y2;
        self.past = [x, x1, y, y1];
        if t < 6.0 { y } else { 0.4 * y }
    }
}
