//! A fixture's reference beats against those that were found.

use crate::outputs;
use crate::score::counts;
use heartrig_recording::{Comparison, Fixture, Reference};
use heartrig_results::{BeatScore, Values};

/// For a fixture that states none: time for the filters to settle.
const LEARNING_S: f64 = 2.0;

/// None unless the fixture's beats decide its verdict.
pub fn tolerances(fixture: &Fixture, delay_s: f64) -> impl Iterator<Item = (&'static str, f64)> {
    fixture.beat_thresholds().into_iter().flat_map(move |stated| {
        [
            ("least_sensitivity_percent", stated.sensitivity),
            ("least_predictivity_percent", stated.predictivity),
            ("beat_window_s", Comparison::WINDOW_S),
            ("unscored_start_s", stated.learning_s),
            ("unscored_end_s", delay_s),
        ]
    })
}

pub fn score(measured: &Values, fixture: &Fixture, delay_s: f64) -> Option<BeatScore> {
    let Reference::Beats(reference) = fixture.reference() else { return None };
    let detected = outputs::times(measured, "beats");
    let thresholds = fixture.beat_thresholds();
    let learning_s = thresholds.as_ref().map_or(LEARNING_S, |stated| stated.learning_s);
    let mut comparison = Comparison::of(reference, detected, learning_s);
    comparison.missed.retain(|&beat| beat < fixture.seconds() - delay_s);
    let counts = counts(&comparison);
    Some(BeatScore {
        counts,
        sensitivity: counts.sensitivity(),
        predictivity: counts.predictivity(),
        min_sensitivity: thresholds.as_ref().map(|stated| stated.sensitivity),
        min_predictivity: thresholds.as_ref().map(|stated| stated.predictivity),
        learning_s,
        delay_s,
        missed: comparison.missed,
        false_detections: comparison.false_detections,
    })
}
