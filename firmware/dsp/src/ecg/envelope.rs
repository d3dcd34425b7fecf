//! The `envelope` detector: band-pass, rectify, low-pass, and a fixed threshold.

use super::Detector;

/// How far the peak test looks to either side.
const REACH: usize = 60;
/// Samples from an R wave to its detection: [`REACH`], and the time that the front end and the
/// filters take to rise to the threshold on a beat of about 1 mV.
const DELAY: u32 = REACH as u32 + 24;
/// A power of two above twice [`REACH`].
const HISTORY: usize = 128;

/// A second-order section in transposed direct form II. Its numerator is fixed by the method that
/// runs it, which saves the multiplications by 0, 1 and 2.
#[derive(Default)]
struct Section(f32, f32);

impl Section {
    /// Numerator 1, 0, −1.
    #[inline(always)]
    fn band_pass(&mut self, x: f32, [_, a1, a2]: [f32; 3]) -> f32 {
        let y = x + self.0;
        (self.0, self.1) = (self.1 - a1 * y, -x - a2 * y);
        y
    }

    /// Numerator 1, 2, 1.
    #[inline(always)]
    fn low_pass(&mut self, x: f32, [_, a1, a2]: [f32; 3]) -> f32 {
        let y = x + self.0;
        (self.0, self.1) = (x + x + self.1 - a1 * y, x - a2 * y);
        y
    }
}

/// Gain, a1 and a2 of Butterworth filters at 510 Hz: 10–100 Hz band-pass, then 10 Hz low-pass.
#[expect(clippy::excessive_precision, reason = "the figures as SciPy's `butter` gives them")]
const SECTIONS: [[f32; 3]; 4] = [
    [0.4119575908, -1.8291848605, 0.8454493997],
    [0.4119575908, -0.5037226932, 0.2658440798],
    [0.0036195285, -1.8956917312, 0.9101698451],
    [0.0034033494, -1.7824701008, 0.7960834983],
];

/// The four sections.
#[derive(Default)]
pub struct Filters([Section; 4]);

impl Filters {
    /// Gives the band-passed signal and the envelope.
    #[inline(always)]
    pub fn step(&mut self, volts: f32) -> (f32, f32) {
        let [first, second, third, fourth] = &mut self.0;
        // One multiplication serves for the gains of two sections.
        let gain = |pair: usize| SECTIONS[pair][0] * SECTIONS[pair + 1][0];
        let band_pass = second.band_pass(first.band_pass(gain(0) * volts, SECTIONS[0]), SECTIONS[1]);
        (band_pass, fourth.low_pass(third.low_pass(gain(2) * band_pass.abs(), SECTIONS[2]), SECTIONS[3]))
    }
}

/// Fires where the envelope is above its threshold and above itself 60 samples to either side.
/// The threshold is fixed, so it misses small beats.
pub struct Envelope {
    filters: Filters,
    history: [f32; HISTORY],
    next: usize,
    in_peak: bool,
}

impl Default for Envelope {
    fn default() -> Self {
        Self { filters: Filters::default(), history: [0.0; HISTORY], next: 0, in_peak: false }
    }
}

impl Detector for Envelope {
    const DESCRIPTION: &str = r#"detector="envelope"
stages=["volts","band_pass","envelope"]
parameters=["threshold"]
"#;
    const PARAMETER: f32 = 0.15;
    const LATENCY_S: f64 = 0.5;
    type Stages = [f32; 3];

    #[inline(always)]
    fn step(&mut self, code: u16, threshold: f32) -> ([f32; 3], Option<u32>) {
        let volts = f32::from(code) * (3.3 / 4095.0) - 1.65;
        let (band_pass, envelope) = self.filters.step(volts);

        let now = self.next;
        self.history[now % HISTORY] = envelope;
        self.next = now.wrapping_add(1);
        let ago = |samples| self.history[now.wrapping_sub(samples) % HISTORY];
        let middle = ago(REACH);
        let in_peak = middle > threshold && middle > ago(2 * REACH) && middle > envelope;
        let beat = in_peak && !self.in_peak;
        self.in_peak = in_peak;
        ([volts, band_pass, envelope], beat.then_some(DELAY))
    }
}
