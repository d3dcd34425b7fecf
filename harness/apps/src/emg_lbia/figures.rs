//! What an EMG measurement takes and gives, and how far each figure may be off.

use heartrig_dsp::emg_lbia::emg::FRAMES;
use heartrig_runner::{Cues, Error};
use heartrig_suite::play::outputs;

pub const AMPLITUDE_PERCENT: f64 = 0.5;
pub const BIN_HZ: f64 = 5000.0 / 8192.0;
/// What a measurement gives for each channel, in its order.
const FIGURES: [&str; 6] = ["mav_mv", "rms_mv", "mav_percent", "rms_percent", "mean_hz", "median_hz"];

/// The outputs, in the order in which a contraction and then a measurement give them.
pub fn names() -> impl Iterator<Item = String> {
    let each = |channel| FIGURES.map(|figure| format!("{figure}_{channel}"));
    (0..3).map(|channel| format!("mvc_mv_{channel}")).chain((0..3).flat_map(each))
}

/// The frames of a contraction and a measurement.
pub fn frames(cues: Cues) -> Result<Vec<[u16; 3]>, Error> {
    let (codes, _) = outputs::codes(cues, 0.0)?;
    let short = "`emg-lbia` takes 6 s of maximum contraction and then 10 s; give it a signal of 16 s or more";
    codes.as_chunks().0.get(..FRAMES[0] + FRAMES[1]).map(Vec::from).ok_or_else(|| Error::input(short))
}

pub fn limit(name: &str, due: f64) -> f64 {
    // A bin's frequency has been through single precision.
    if name.contains("_hz") { BIN_HZ + 1e-4 } else { due.abs() * AMPLITUDE_PERCENT / 100.0 }
}
