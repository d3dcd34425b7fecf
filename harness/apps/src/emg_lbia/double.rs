//! The EMG's figures, written plainly in double precision.

use std::f64::consts::TAU;

const POINTS: usize = 8192;

/// The mean and the RMS of the 100 ms envelope in mV, unless the channel is void.
fn levels(codes: &[f64]) -> Option<[f64; 2]> {
    let at_rail = |code: &f64| *code == -32768.0 || *code == 32767.0;
    if codes.split(|code| !at_rail(code)).any(|run| run.len() >= 2000) {
        return None;
    }
    let mut sums = vec![0.0];
    codes.iter().for_each(|code| sums.push(sums[sums.len() - 1] + code * code));
    let squares = Vec::from_iter(sums.windows(501).map(|sums| (sums[500] - sums[0]) / 500.0));
    let mean = |of: fn(f64) -> f64| squares.iter().map(|&square| of(square)).sum::<f64>() / squares.len() as f64;
    Some([mean(f64::sqrt), mean(|square| square).sqrt()].map(|code| code / 32768.0 * 2500.0 / 500.0))
}

/// The mean and median frequency of the middle samples, by the DFT's definition.
fn frequencies(codes: &[f64]) -> [f64; 2] {
    let middle = &codes[(codes.len() - POINTS) / 2..][..POINTS];
    let mean = middle.iter().sum::<f64>() / POINTS as f64;
    let turns = Vec::from_iter((0..POINTS).map(|n| (TAU * n as f64 / POINTS as f64).sin_cos()));
    let windowed = Vec::from_iter(middle.iter().zip(&turns).map(|(code, (_, cos))| (code - mean) * (1.0 - cos) / 2.0));
    let power = |bin: usize| {
        let terms = windowed.iter().enumerate().map(|(n, value)| (value, turns[bin * n % POINTS]));
        let (real, imaginary) =
            terms.fold((0.0, 0.0), |(re, im), (value, (sin, cos))| (re + value * cos, im + value * sin));
        real * real + imaginary * imaginary
    };
    let (mut below, mut moment) = (vec![0.0], 0.0);
    for (bin, power) in (1..POINTS / 2).map(|bin| (bin, power(bin))) {
        below.push(below[bin - 1] + power);
        moment += bin as f64 * power;
    }
    let total = below[below.len() - 1];
    let bins =
        if total > 0.0 { [moment / total, below.partition_point(|&sum| sum < total / 2.0) as f64] } else { [0.0; 2] };
    bins.map(|bin| bin * super::BIN_HZ)
}

/// In the order of [`super::names`].
pub fn figures(frames: &[[u16; 3]]) -> Vec<f64> {
    let (mut references, mut figures) = (Vec::new(), Vec::new());
    for channel in 0..3 {
        let codes = Vec::from_iter(frames.iter().map(|frame| f64::from(frame[channel] as i16)));
        let (contraction, measurement) = codes.split_at(30_000);
        let reference = levels(contraction).map_or(0.0, |[mean, _]| mean);
        let percent = |level: f64| if reference > 0.0 { 100.0 * level / reference } else { 0.0 };
        let all = levels(measurement).map(|levels| [levels, levels.map(percent), frequencies(measurement)]);
        figures.extend(all.unwrap_or_default().as_flattened());
        references.push(reference);
    }
    [references, figures].concat()
}
