//! The pulse detector, written plainly in double precision.

/// Without the baseline, and smoothed.
fn filtered(codes: &[u16]) -> Vec<f64> {
    let volts = |code: &u16| f64::from(*code) * 3.3 / 4095.0;
    let (mut baseline, mut pulse) = (codes.first().map_or(0.0, volts), 0.0);
    let step = |volts: f64| {
        baseline = 0.955 * baseline + 0.045 * volts;
        pulse = 0.7 * pulse + 0.3 * (volts - baseline);
        pulse
    };
    codes.iter().map(volts).map(step).collect()
}

/// In milliseconds, with a 0 wherever 2.5 s pass without a beat.
pub fn intervals(codes: &[u16], floor: f64) -> Vec<f64> {
    let (pulse, mut intervals) = (filtered(codes), Vec::new());
    let (mut middle, mut foot, mut peak, mut last) = (0.0f64, 0.0f64, None::<f64>, None);
    let (mut waited, mut period) = (1.0, 0.0);
    for n in 1..pulse.len() {
        let (before, now, threshold) = (pulse[n - 1], pulse[n], middle.max(floor));
        waited += 1.0;
        match peak {
            Some(most) if now < threshold => (middle, foot, peak) = (foot.midpoint(most), now, None),
            Some(most) => peak = Some(most.max(now)),
            None => {
                foot = now.min(0.98 * foot + 0.02 * now);
                if before < threshold && now >= threshold && waited >= f64::max(50.0, 0.45 * period) {
                    let ms = 5.0 * (n as f64 - (now - threshold) / (now - before));
                    if let Some(earlier) = last.replace(ms) {
                        intervals.push(ms - earlier);
                        period = waited;
                    }
                    (peak, waited) = (Some(now), 0.0);
                }
            }
        }
        if waited >= 500.0 {
            intervals.extend(last.take().map(|_| 0.0));
            (middle, peak, waited, period) = (0.0, None, 50.0, 0.0);
        }
    }
    intervals
}
