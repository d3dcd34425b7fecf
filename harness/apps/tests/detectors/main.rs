//! The host's build of each detector, held to the range that the docs state.

mod ecg;
mod heart;
mod ppg;

use heartrig_recording::{Fixture, ReadOptions, SignalKind};
use std::path::Path;

/// What the ADC delivers at `rate_hz` for a recording.
fn codes_of_file(path: &Path, kind: SignalKind, rate_hz: f64) -> Vec<u16> {
    let options = ReadOptions { kind, ..ReadOptions::default() };
    Fixture::from_recording(path, &options, None).unwrap().codes(rate_hz).unwrap().map(Result::unwrap).collect()
}

fn bell(t: f64, centre: f64, width: f64) -> f64 {
    (-0.5 * ((t - centre) / width).powi(2)).exp()
}
