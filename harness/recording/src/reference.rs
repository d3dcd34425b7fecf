//! What a detector should find in a signal.

use std::collections::BTreeMap;
use std::fmt;

/// Heart rates that a reference may state.
pub(crate) const HEART_RATES: std::ops::RangeInclusive<f64> = 0.0..=300.0;

/// The truth about a signal, independent of any detector under test.
#[derive(Clone, Debug, PartialEq)]
pub enum Reference {
    /// Nothing is known: only host and target can be compared.
    None,
    /// The mean heart rate.
    Bpm(f64),
    /// Each beat, in seconds from the first sample, rising. Empty for a flat line.
    Beats(Vec<f64>),
    /// The outputs' last values, by their names.
    Values(BTreeMap<String, f64>),
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("no independent reference"),
            Self::Bpm(bpm) => write!(f, "{bpm} BPM"),
            Self::Values(values) => write!(f, "{} values", values.len()),
            Self::Beats(beats) => match beats[..] {
                [] => f.write_str("no beats"),
                [_] => f.write_str("1 beat"),
                [first, .., last] => {
                    write!(f, "{} beats, {:.1} a minute", beats.len(), 60.0 * (beats.len() - 1) as f64 / (last - first))
                }
            },
        }
    }
}

/// What beat-by-beat scoring must reach on a fixture with reference beats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BeatThresholds {
    /// The least sensitivity, in percent. 0 where the manifest gives none.
    pub sensitivity: f64,
    /// The least positive predictivity, in percent. 0 where the manifest gives none.
    pub predictivity: f64,
    /// Seconds at the start that are not scored.
    pub learning_s: f64,
}
