//! The heart rate of the reduced signal, by the `envelope` detector designed anew for 127.5 Hz.

use super::protocol::Update;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

const RATE_HZ: f64 = 127.5;
/// In place of 100 Hz, which is above half the rate.
const TOP_HZ: f64 = 57.0;
const REACH: usize = 15;

/// A second-order section by the bilinear transform, settled on the first value.
fn filter(signal: &mut [f64], hz: f64, quality: f64, is_high_pass: bool) {
    let k = (PI * hz / RATE_HZ).tan();
    let (a0, a1, a2) = (1.0 + k / quality + k * k, 2.0 * (k * k - 1.0), 1.0 - k / quality + k * k);
    let (gain, middle) = if is_high_pass { (1.0, -2.0) } else { (k * k, 2.0) };
    let first = signal.first().copied().unwrap_or(0.0);
    let (mut x, mut y) = ([first; 2], [if is_high_pass { 0.0 } else { first }; 2]);
    for value in signal {
        let out = (gain * (*value + middle * x[0] + x[1]) - a1 * y[0] - a2 * y[1]) / a0;
        (x, y, *value) = ([*value, x[0]], [out, y[0]], out);
    }
}

/// The rate of each interval in a stretch without a gap.
fn rates(mut signal: Vec<f64>, threshold: f64) -> Vec<f64> {
    filter(&mut signal, 10.0, FRAC_1_SQRT_2, true);
    filter(&mut signal, TOP_HZ, FRAC_1_SQRT_2, false);
    signal.iter_mut().for_each(|value| *value = value.abs());
    filter(&mut signal, 10.0, 0.5412, false);
    filter(&mut signal, 10.0, 1.3066, false);
    let in_peak =
        Vec::from_iter(signal.windows(2 * REACH + 1).map(|e| e[REACH] > threshold.max(e[0]).max(e[2 * REACH])));
    let beats = Vec::from_iter((1..in_peak.len()).filter(|&n| in_peak[n] && !in_peak[n - 1]));
    beats.windows(2).map(|pair| 60.0 * RATE_HZ / (pair[1] - pair[0]) as f64).collect()
}

/// The mean rate, or 0 without two beats. No interval spans a lost update; the one sample that
/// every other packet leaves out is interpolated.
pub fn rate_of(updates: &[Update], threshold: f64) -> f64 {
    let (mut stretches, mut next) = (Vec::<Vec<f64>>::new(), None);
    for update in updates {
        let mut volts = update.samples.iter().map(|&sample| f64::from(sample) * 3.3 / 126.0).peekable();
        match (next.map(|next: u32| update.first.wrapping_sub(next)), stretches.last_mut()) {
            (Some(gap @ (0 | 1)), Some(stretch)) => {
                let between = stretch.last().zip(volts.peek()).map(|(before, after)| before.midpoint(*after));
                stretch.extend(between.filter(|_| gap == 1).into_iter().chain(volts));
            }
            _ => stretches.push(volts.collect()),
        }
        next = Some(update.first.wrapping_add(update.samples.len() as u32));
    }
    let rates = Vec::from_iter(stretches.into_iter().flat_map(|stretch| rates(stretch, threshold)));
    rates.iter().sum::<f64>() / rates.len().max(1) as f64 + 0.0
}
