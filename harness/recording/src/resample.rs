//! Changes the sample rate of a stream with a Kaiser-windowed sinc.
//!
//! Output `k` is the signal at exactly `k / to_hz` seconds, so beat times keep their meaning.
//! Of the lower of the two rates, up to 0.38 passes and everything above 0.5 is stopped.
//!
//! This is not rubato because codes must be the same on every host, and rubato picks its SIMD
//! kernels, and with them its rounding, by processor.

use std::collections::VecDeque;
use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::{Error, Samples};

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

/// Resamples `input`. At equal rates it comes back untouched.
pub(crate) fn resample(input: Samples, from_hz: f64, to_hz: f64) -> Samples {
    if from_hz == to_hz {
        return input;
    }
    Box::new(Resampler { input: Box::new(input.fuse()), from_hz, to_hz, window: VecDeque::new(), read: 0, written: 0 })
}

struct Resampler {
    input: Samples,
    from_hz: f64,
    to_hz: f64,
    /// The latest input samples, ending with number `read - 1`.
    window: VecDeque<f64>,
    read: i64,
    written: u64,
}

impl Iterator for Resampler {
    type Item = Result<f64, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        // Computed afresh, because a running sum would drift over days.
        let centre = self.written as f64 * self.from_hz / self.to_hz;
        let stretch = (self.from_hz / self.to_hz).max(1.0);
        let reach = REACH as f64 * stretch;
        let (first, last) = ((centre - reach).ceil() as i64, (centre + reach).floor() as i64);

        while self.read <= last {
            match self.input.next() {
                Some(Ok(sample)) => self.window.push_back(sample),
                Some(Err(error)) => return Some(Err(error)),
                None => break,
            }
            self.read += 1;
        }
        if centre >= self.read as f64 {
            return None;
        }
        while self.read - (self.window.len() as i64) < first {
            self.window.pop_front();
        }

        let oldest = self.read - self.window.len() as i64;
        let (kernel, steps) = (KERNEL.as_slice(), STEPS as f64 / stretch);
        let (mut sum, mut weights) = (0.0, 0.0);
        for index in first..=last {
            let place = (index as f64 - centre).abs() * steps;
            let step = place as usize;
            let weight = kernel[step] + (kernel[step + 1] - kernel[step]) * (place - step as f64);
            // Holding the end samples, not padding with zeros, keeps an offset from ringing.
            sum += weight * self.window[(index.clamp(oldest, self.read - 1) - oldest) as usize];
            weights += weight;
        }
        self.written += 1;
        Some(Ok(sum / weights))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCES: [f64; 7] = [130.0, 250.0, 360.0, 512.508, 720.0, 1000.0, 44_100.0];

    /// Two seconds of `signal`, taken to 510 Hz.
    fn to_510(from_hz: f64, signal: impl Fn(f64) -> f64 + Send + 'static) -> Vec<f64> {
        let input = (0..(2.0 * from_hz) as u32).map(move |n| Ok(signal(f64::from(n) / from_hz)));
        resample(Box::new(input), from_hz, 510.0).map(Result::unwrap).collect()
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
    fn equal_rates_pass_exactly() {
        let input: Vec<f64> = (0..1020).map(|n| sine(250.0)(f64::from(n) / 510.0)).collect();
        assert_eq!(to_510(510.0, sine(250.0)), input);
    }

    #[test]
    fn inputs_shorter_than_the_kernel_keep_their_duration() {
        for (count, expected) in [(0, 0), (1, 3), (2, 5)] {
            let input = Box::new((0..count).map(|_| Ok(1.0)));
            assert_eq!(resample(input, 250.0, 510.0).count(), expected);
        }
    }

    #[test]
    fn an_endless_input_is_held_only_a_kernel_at_a_time() {
        let mut resampler = Resampler {
            input: Box::new(std::iter::repeat_with(|| Ok(1.0))),
            from_hz: 250.0,
            to_hz: 510.0,
            window: VecDeque::new(),
            read: 0,
            written: 0,
        };
        assert!(resampler.nth(20_000).is_some());
        assert!(resampler.window.len() <= 2 * REACH + 1);
    }
}
