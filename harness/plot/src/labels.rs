//! The numbers beside a drawing.

/// About three significant digits.
pub fn short(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// Five evenly spaced times from `start_s` to `end_s`, in hours if they span more than two.
pub fn time_ticks(start_s: f64, end_s: f64) -> [String; 5] {
    let span_s = end_s - start_s;
    let (unit_s, unit) = if span_s > 7200.0 { (3600.0, "h") } else { (1.0, "s") };
    [0.0, 1.0, 2.0, 3.0, 4.0]
        .map(|quarter| format!("{} {unit}", short(start_s / unit_s + span_s / unit_s * quarter / 4.0)))
}
