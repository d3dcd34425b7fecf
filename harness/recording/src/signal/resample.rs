//! Changes the sample rate of a stream with a Kaiser-windowed sinc.
//!
//! Output `k` is the signal at exactly `k / to_hz` seconds, so beat times keep their meaning.
//! Of the lower of the two rates, up to 0.38 passes and everything above 0.5 is stopped.
//!
//! This is not rubato because codes must be the same on every host, and rubato picks its SIMD
//! kernels, and with them its rounding, by processor.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::samples::Samples;
use crate::error::Error;

/// The kernel's reach to each side, in periods of the lower rate.
const REACH: usize = 24;
/// Table entries per period. Linear interpolation between them errs below -100 dB.
const STEPS: usize = 512;
/// The middle of the transition band, as a fraction of the lower rate.
const CUTOFF: f64 = 0.44;
const KAISER_BETA: f64 = 8.6;

/// The right half of the kernel, unscaled, and zeros to interpolate towards.
static KERNEL: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let weight = |step: usize| {
        let x = step as f64 / STEPS as f64;
        let angle = 2.0 * PI * CUTOFF * x;
        let sinc = if step == 0 { 1.0 } else { libm::sin(angle) / angle };
        let edge = x / REACH as f64;
        sinc * bessel_i0(KAISER_BETA * libm::sqrt(1.0 - edge * edge))
    };
    (0..REACH * STEPS).map(weight).chain([0.0; 2]).collect()
});

fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term) = (1.0, 1.0);
    for k in 1..32 {
        term *= x * x / f64::from(4 * k * k);
        sum += term;
    }
    sum
}

/// Outputs in a block.
const BLOCK: usize = 1024;
/// The most weights that are worked out beforehand.
const MOST_WEIGHTS: u64 = 1 << 18;
/// The sums that run side by side, in an order that no processor changes.
const LANES: usize = 8;

/// At equal rates the input comes back untouched.
pub(crate) struct Resampler {
    /// None once it has ended.
    input: Option<Samples>,
    from_hz: f64,
    to_hz: f64,
    /// An output at `n` and a fraction weighs the inputs from `n + 1 - taps / 2` on.
    taps: usize,
    /// Between whole rates the fractions repeat: each one's weights, and its step to the next `n`.
    cycle: Vec<(Vec<f64>, usize)>,
    /// The inputs from the next output's first one on, after `spent` that are done with.
    window: Vec<f64>,
    spent: usize,
    read: u64,
    written: u64,
    /// The next output's `n`.
    place: u64,
}

impl Resampler {
    pub(crate) fn new(input: Samples, from_hz: f64, to_hz: f64) -> Self {
        let taps = (2 * (REACH as f64 * (from_hz / to_hz).max(1.0)).ceil() as usize).next_multiple_of(LANES);
        let (input, cycle, window) = (Some(input), Vec::new(), Vec::new());
        let mut new = Self { input, from_hz, to_hz, taps, cycle, window, spent: 0, read: 0, written: 0, place: 0 };
        if from_hz.fract() == 0.0 && to_hz.fract() == 0.0 {
            let (from, to) = (from_hz as u64, to_hz as u64);
            let period = (1..=MOST_WEIGHTS / taps as u64).find(|outputs| (outputs * from).is_multiple_of(to));
            let phase =
                |k: u64| (new.weights((k * from % to) as f64 / to_hz), ((k + 1) * from / to - k * from / to) as usize);
            new.cycle = (0..period.unwrap_or(0)).map(phase).collect();
        }
        new
    }

    fn weights(&self, fraction: f64) -> Vec<f64> {
        let (kernel, steps) = (KERNEL.as_slice(), STEPS as f64 / (self.from_hz / self.to_hz).max(1.0));
        let centre = (self.taps / 2 - 1) as f64 + fraction;
        let weight = |tap: usize| {
            let place = (tap as f64 - centre).abs() * steps;
            let step = (place as usize).min(REACH * STEPS);
            kernel[step] + (kernel[step + 1] - kernel[step]) * (place - step as f64)
        };
        let mut weights: Vec<_> = (0..self.taps).map(weight).collect();
        let scale = weights.iter().sum::<f64>().recip();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        weights
    }

    /// Holding the end samples, not padding with zeros, keeps an offset from ringing.
    fn refill(&mut self) -> Result<(), Error> {
        self.window.drain(..std::mem::take(&mut self.spent));
        let (before, wanted) = (self.window.len(), self.taps + BLOCK);
        take(&mut self.input, wanted - before, &mut self.window)?;
        let is_first = self.read == 0;
        self.read += (self.window.len() - before) as u64;
        let (first, last) = (self.window.first().copied().unwrap_or(0.0), self.window.last().copied().unwrap_or(0.0));
        self.window.resize(wanted, last);
        if is_first {
            self.window.splice(..0, std::iter::repeat_n(first, self.taps / 2 - 1));
        }
        Ok(())
    }

    /// Puts the next outputs in `out`, which is left empty at the end.
    pub(crate) fn next_block(&mut self, out: &mut Vec<f64>) -> Result<(), Error> {
        out.clear();
        if self.from_hz == self.to_hz {
            return take(&mut self.input, BLOCK, out);
        }
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx") {
            // SAFETY: the processor has the feature.
            return unsafe { self.fill_with_avx(out) };
        }
        self.fill(out, dot)
    }

    /// The operations of [`dot`] in the same order, four at a time.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx")]
    fn fill_with_avx(&mut self, out: &mut Vec<f64>) -> Result<(), Error> {
        use std::arch::x86_64::*;
        let load = |&[a, b, c, d, e, f, g, h]: &[f64; LANES]| [_mm256_setr_pd(a, b, c, d), _mm256_setr_pd(e, f, g, h)];
        self.fill(out, |weights, inputs| {
            let [mut low, mut high] = [_mm256_setzero_pd(); 2];
            for (weights, inputs) in weights.as_chunks().0.iter().zip(inputs.as_chunks().0) {
                let (weights, inputs) = (load(weights), load(inputs));
                low = _mm256_add_pd(low, _mm256_mul_pd(weights[0], inputs[0]));
                high = _mm256_add_pd(high, _mm256_mul_pd(weights[1], inputs[1]));
            }
            let four = _mm256_add_pd(low, high);
            let two = _mm_add_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd::<1>(four));
            _mm_cvtsd_f64(two) + _mm_cvtsd_f64(_mm_unpackhi_pd(two, two))
        })
    }

    #[inline(always)]
    fn fill(&mut self, out: &mut Vec<f64>, dot: impl Fn(&[f64], &[f64]) -> f64) -> Result<(), Error> {
        let mut phase = (self.written % self.cycle.len().max(1) as u64) as usize;
        while out.len() < BLOCK {
            if self.spent + self.taps > self.window.len() {
                self.refill()?;
            }
            if self.place >= self.read {
                break;
            }
            let inputs = &self.window[self.spent..][..self.taps];
            let step = if let Some((weights, step)) = self.cycle.get(phase) {
                phase = if phase + 1 == self.cycle.len() { 0 } else { phase + 1 };
                out.push(dot(weights, inputs));
                *step
            } else {
                // Computed afresh, because a running sum would drift over days.
                let centre = |output: u64| output as f64 * self.from_hz / self.to_hz;
                out.push(dot(&self.weights(centre(self.written) - self.place as f64), inputs));
                (centre(self.written + 1) as u64 - self.place) as usize
            };
            (self.spent, self.place, self.written) = (self.spent + step, self.place + step as u64, self.written + 1);
        }
        Ok(())
    }
}

fn take(input: &mut Option<Samples>, count: usize, out: &mut Vec<f64>) -> Result<(), Error> {
    let Some(samples) = input else { return Ok(()) };
    for _ in 0..count {
        match samples.next() {
            Some(Ok(value)) => out.push(value),
            Some(Err(error)) => return Err(error),
            None => {
                *input = None;
                break;
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn dot(weights: &[f64], inputs: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (weights, inputs) in weights.as_chunks::<LANES>().0.iter().zip(inputs.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + weights[lane] * inputs[lane]);
    }
    let [a, b, c, d, e, f, g, h] = sums;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCES: [f64; 7] = [130.0, 250.0, 360.0, 512.508, 720.0, 1000.0, 44_100.0];

    fn resample(input: Samples, from_hz: f64, to_hz: f64) -> Vec<f64> {
        let (mut resampler, mut all, mut block) = (Resampler::new(input, from_hz, to_hz), Vec::new(), vec![0.0]);
        while !block.is_empty() {
            resampler.next_block(&mut block).unwrap();
            all.extend(&block);
        }
        all
    }

    /// Two seconds of `signal`, taken to 510 Hz.
    fn to_510(from_hz: f64, signal: impl Fn(f64) -> f64 + Send + 'static) -> Vec<f64> {
        let input = (0..(2.0 * from_hz) as u32).map(move |n| Ok(signal(f64::from(n) / from_hz)));
        resample(Box::new(input), from_hz, 510.0)
    }

    fn sine(hz: f64) -> impl Fn(f64) -> f64 {
        move |t| libm::sin(2.0 * PI * hz * t)
    }

    #[test]
    fn the_pass_band_keeps_amplitude_and_time() {
        for from_hz in SOURCES {
            for hz in [5.0, 0.38 * from_hz.min(510.0)] {
                let output = to_510(from_hz, sine(hz));
                assert_eq!(output.len(), 1020);
                for (n, value) in output.iter().enumerate().take(900).skip(120) {
                    let error = (value - sine(hz)(n as f64 / 510.0)).abs();
                    assert!(error < 2e-4, "{hz} Hz from {from_hz} Hz: {error} at {n}");
                }
            }
        }
    }

    #[test]
    fn nothing_above_nyquist_folds_back() {
        for (from_hz, hz) in [(720.0, 256.0), (1000.0, 490.0), (44_100.0, 5110.0)] {
            let output = to_510(from_hz, sine(hz));
            assert!(output[120..900].iter().all(|v| v.abs() < 1e-4), "{hz} Hz");
        }
    }

    #[test]
    fn an_offset_leaves_no_transient_at_either_end() {
        for from_hz in SOURCES {
            let output = to_510(from_hz, |_| 300.0);
            assert!(output.iter().all(|v| (v - 300.0).abs() < 1e-9), "{from_hz} Hz");
        }
    }

    #[test]
    fn every_processor_gives_the_same_bits() {
        let input = || Box::new((0..720).map(|n| Ok(sine(17.0)(f64::from(n) / 360.0))));
        let mut plain = Vec::new();
        Resampler::new(input(), 360.0, 510.0).fill(&mut plain, dot).unwrap();
        assert_eq!(resample(input(), 360.0, 510.0), plain);
    }

    #[test]
    fn equal_rates_pass_exactly() {
        let input: Vec<f64> = (0..1020).map(|n| sine(250.0)(f64::from(n) / 510.0)).collect();
        assert_eq!(to_510(510.0, sine(250.0)), input);
    }

    #[test]
    fn inputs_shorter_than_the_kernel_keep_their_duration() {
        for (count, expected) in [(0, 0), (1, 3), (2, 5)] {
            let input = Box::new((0..count).map(|_| Ok(1.0)));
            assert_eq!(resample(input, 250.0, 510.0).len(), expected);
        }
    }

    #[test]
    fn an_endless_input_keeps_its_time_and_is_held_a_block_at_a_time() {
        for from_hz in [360.0, 512.508] {
            let input = Box::new((0..).map(move |n: u32| Ok(sine(5.0)(f64::from(n) / from_hz))));
            let (mut resampler, mut block) = (Resampler::new(input, from_hz, 510.0), Vec::new());
            (0..20).for_each(|_| resampler.next_block(&mut block).unwrap());
            assert!((19 * BLOCK..).zip(&block).all(|(n, value)| (value - sine(5.0)(n as f64 / 510.0)).abs() < 2e-4));
            assert!(block.len() == BLOCK && resampler.window.len() < 2 * BLOCK);
        }
    }
}
