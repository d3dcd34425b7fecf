//! The codec, written plainly in double precision. It counts bits and writes none.

use crate::ecg::double::{Adaptive, Plain};
use heartrig_dsp::ecg::{self, Detector};
use std::f64::consts::PI;

fn golomb(value: usize, order: usize) -> usize {
    2 * (value / (1 << order) + 1).ilog2() as usize + 1 + order
}

fn signed(value: f64, order: usize) -> usize {
    golomb((2.0 * value.abs()) as usize - usize::from(value > 0.0), order)
}

/// The frames' centres, after a 0.
fn centres(codes: &[u16]) -> Vec<usize> {
    let (mut detector, mut centres, mut last) = (Adaptive::new(), vec![0], 0);
    for half in 0..2 * codes.len() {
        let age = detector.beat(codes[half / 2] / 16 * 16, ecg::Adaptive::PARAMETER.into());
        let beat = age.map(|age| half.saturating_sub(age as usize) / 2);
        while beat.map_or(half / 2 + 1 > last + 925, |beat| beat > last + 375) {
            last += 250;
            centres.push(last);
        }
        if let Some(beat) = beat.filter(|&beat| beat >= last + 40) {
            last = beat;
            centres.push(last);
        }
    }
    centres
}

/// One part as it is decoded, and its bits.
fn part(values: &[f64], step: f64) -> (Vec<f64>, usize) {
    let n = values.len() as f64;
    let basis = |k: usize, at: usize| {
        (if k == 0 { 1.0 } else { 2.0 } / n).sqrt() * (PI * (at as f64 + 0.5) * k as f64 / n).cos()
    };
    let coefficient = |k| values.iter().enumerate().map(|(at, value)| value * basis(k, at)).sum::<f64>() / step;
    let exact = Vec::from_iter((0..values.len().min(128)).map(coefficient));
    let levels = Vec::from_iter(exact.iter().map(|value| (value + 0.4 * value.signum()).trunc()));
    let bits = |kept: usize| golomb(kept, 2) + levels[..kept].iter().map(|&level| signed(level, 0)).sum::<usize>();
    let error = |kept: usize| (0..kept).map(|k| (exact[k] - levels[k]).powi(2) - exact[k].powi(2)).sum::<f64>();
    let costs = (0..=exact.len()).map(|kept| (error(kept) + 0.15 * bits(kept) as f64, kept));
    let kept = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, kept)| kept);
    ((0..values.len()).map(|at| (0..kept).map(|k| levels[k] * step * basis(k, at)).sum()).collect(), bits(kept))
}

/// The decoded samples, and their bits.
pub fn round_trip(codes: &[u16], share: f64) -> (Vec<f64>, usize) {
    let (mut decoded, mut bits, mut level, mut power, mut after, mut scale) = (Vec::new(), 0, 0.0, None, 0.0, 0.0);
    let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    for pair in centres(codes)[1..].windows(2) {
        let (start, end) = (decoded.len(), pair[0].midpoint(pair[1]));
        let frame = Vec::from_iter(codes[start..end].iter().map(|&code| f64::from(code / 16) - 128.0 - level));
        let (count, centre) = (frame.len() as f64, pair[0] - start);
        let own = squares(&frame) / count;
        let now = power.map_or(own - (frame.iter().sum::<f64>() / count).powi(2), |past: f64| 0.95 * past + 0.05 * own);
        power = Some(now);

        let (mut rest, (from, to)) = (frame.clone(), (centre - 9, centre + 9));
        (1..18).for_each(|n| rest[from + n] = frame[from] + (frame[to] - frame[from]) * n as f64 / 18.0);
        let qrs = Vec::from_iter((from + 1..to).map(|at| frame[at] - rest[at]));
        let least = f64::max(share * now.max(0.0).sqrt() / 1.09, (squares(&rest) + squares(&qrs)).sqrt() / 127.0);
        let own_scale = (4.0 * (2.0 * least).log2()).ceil().clamp(0.0, 40.0);
        let step = 0.5 * (own_scale / 4.0).exp2();
        let ((mut values, rest_bits), (peak, qrs_bits)) = (part(&rest, step), part(&qrs, step));
        let head =
            signed(centre as f64 - after, 0) + signed(count - centre as f64 - after, 2) + signed(own_scale - scale, 0);
        (bits, after, scale) = (bits + head + rest_bits + qrs_bits, count - centre as f64, own_scale);

        let mean = values.iter().sum::<f64>() / count;
        values[from + 1..].iter_mut().zip(peak).for_each(|(value, above)| *value += above);
        decoded.extend(values.iter().map(|value| value + level));
        level += mean;
    }
    (decoded, bits)
}
