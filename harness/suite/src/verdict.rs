//! Holds a case's outputs to its fixture's reference, and a miss to what the fixture expects.

use crate::apps::Judge;
use crate::apps::ecg::bpm_tolerance;
use crate::config::Tolerance;
use crate::outputs::number;
use crate::score::shortfalls;
use crate::{Inject, Suite, telemetry};
use heartrig_recording::{ExpectedFailure, Fixture, Reference};
use heartrig_results::{BeatScore, Case, Outcome, Values};
use heartrig_runner::Description;

/// A figure beside what it should be.
pub struct Held {
    pub name: String,
    /// Not a number if it is missing.
    pub found: f64,
    pub due: f64,
    pub limit: f64,
    /// None if it is near enough.
    pub miss: Option<String>,
}

impl Held {
    /// `words` makes the message of the value found.
    pub fn worded(name: &str, values: &Values, due: f64, limit: f64, words: impl Fn(f64) -> String) -> Self {
        let found = number(values, name).unwrap_or(f64::NAN);
        let is_near = (found - due).abs() <= limit;
        Self { name: name.into(), found, due, limit, miss: (!is_near).then(|| words(found)) }
    }

    pub fn new(name: &str, values: &Values, due: f64, limit: f64) -> Self {
        Self::worded(name, values, due, limit, |found| {
            format!("`{name}` is {found:.4}, more than {limit:.4} from the reference's {due:.4}")
        })
    }
}

/// A fixture's `[reference.values]`, each with its name and how far an output may be from it.
pub fn value_limits<'a>(judge: &dyn Judge, fixture: &'a Fixture, tolerance: &Tolerance) -> Vec<(&'a str, f64, f64)> {
    let Reference::Values(values) = fixture.reference() else { return Vec::new() };
    let limit = |name: &str, due: f64| {
        let is_rate = name.split('_').any(|word| word == "bpm");
        let usual =
            if is_rate { bpm_tolerance(fixture, tolerance) } else { due.abs() * tolerance.values_percent.0 / 100.0 };
        fixture.value_tolerance(name).or(judge.value_limit(name, due)).unwrap_or(usual)
    };
    values.iter().map(|(name, &due)| (name.as_str(), due, limit(name, due))).collect()
}

impl Suite {
    /// Only this check can be expected to fail.
    pub(crate) fn judge(
        &self,
        fixture: &Fixture,
        inject: Inject,
        image: &Description,
        record: &mut Case,
    ) -> (Outcome, String) {
        if record.reference.is_empty() && !record.host.is_empty() {
            record
                .notes
                .push("it has no independent reference: only the target's agreement with the host is checked".into());
        }
        let (Some(judge), tolerance) = (self.subject.judge(), &self.config.tolerance) else {
            return (Outcome::Pass, String::new());
        };
        record.score = judge.score(&record.measured, fixture, tolerance, &record.detector);
        let mut held = judge.against_reference(record, fixture, tolerance);
        for (name, due, limit) in value_limits(judge, fixture, tolerance) {
            if held.iter().any(|figure| figure.name == name) {
                continue;
            } else if number(&record.measured, name).is_some() || judge.value_limit(name, due).is_some() {
                held.push(Held::new(name, &record.measured, due, limit));
            } else if record.reference.contains_key(name) {
                record
                    .weakened
                    .push(format!("the reference value `{name}` is not checked: the image has no such output"));
            }
        }
        held.extend(telemetry::against_reference(record, fixture, tolerance));

        let misses =
            held.iter().filter_map(|figure| figure.miss.clone()).chain(record.score.iter().flat_map(shortfalls));
        let algorithm = if image.detector.is_empty() { &image.app } else { &image.detector };
        let table = format!("[expected_failures.{algorithm}]");
        match (misses.reduce(|all, next| format!("{all}; {next}")), fixture.expected_failure(algorithm)) {
            (None, None) => (Outcome::Pass, String::new()),
            (Some(miss), None) => (Outcome::Fail, miss),
            (Some(miss), Some(expected)) if !expected.is_bounded() => {
                let bounds = as_it_is(&held, record.score.as_ref()).bounds().join("`, `");
                record.notes.push(format!(
                    "its expected failure excuses any miss; to fail on a worse one, give {table} the `reason` and `{bounds}`"
                ));
                (Outcome::ExpectedFailure, format!("{miss}. {}", expected.reason))
            }
            (Some(miss), Some(expected)) => match excesses(expected, &held, record.score.as_ref(), inject).join("; ") {
                none if none.is_empty() => (Outcome::ExpectedFailure, format!("{miss}. {}", expected.reason)),
                worse => (Outcome::Fail, format!("worse than {table} allows: {worse}\n{miss}")),
            },
            // The fixture speaks of the default parameters and of exact codes.
            (None, Some(ExpectedFailure { reason, .. })) if inject == Inject::Dac || !self.parameters.is_empty() => {
                record.notes.push(format!("it passes here, though it is expected to fail with the defaults: {reason}"));
                (Outcome::Pass, String::new())
            }
            (None, Some(ExpectedFailure { reason, .. })) => {
                let mend = format!("remove `{algorithm}` from the fixture's [expected_failures]");
                (Outcome::Fail, format!("unexpected pass: {mend} if this no longer holds: {reason}"))
            }
        }
    }
}

/// The bounds that these figures just meet.
fn as_it_is(held: &[Held], score: Option<&BeatScore>) -> ExpectedFailure {
    let wrong = held.iter().filter(|figure| figure.miss.is_some() && figure.found.is_finite());
    let range = |found: f64| (found * 100.0).floor() / 100.0..=(found * 100.0).ceil() / 100.0;
    ExpectedFailure {
        reason: String::new(),
        missed: score.map(|score| score.counts.false_negatives),
        false_beats: score.map(|score| score.counts.false_positives),
        ranges: wrong.map(|figure| (figure.name.clone(), range(figure.found))).collect(),
    }
}

/// Each way in which the figures are worse than expected. One that lies nearer to its reference is not.
fn excesses(expected: &ExpectedFailure, held: &[Held], score: Option<&BeatScore>, inject: Inject) -> Vec<String> {
    let mut worse = Vec::new();
    for Held { name, found, due, limit, .. } in held.iter().filter(|figure| figure.miss.is_some()) {
        // The range is of exact codes. Noise moves a wrong figure as far as it may move a right one.
        let slack = if inject == Inject::Dac { *limit } else { 0.0 };
        match expected.ranges.get(name).map(|range| (range.start() - slack, range.end() + slack)) {
            Some((low, high)) if (low.min(*due)..=high.max(*due)).contains(found) => {}
            Some((low, high)) => worse.push(format!("`{name}` is {}, beyond {low} to {high}", *found as f32)),
            None => worse.push(format!("`{name}` is {}, and it has no range there", *found as f32)),
        }
    }
    let Some(score) = score else { return worse };
    let is_short =
        |share: Option<f64>, least: Option<f64>| share.zip(least).is_some_and(|(share, least)| share < least);
    for (what, count, most, is_short) in [
        ("missed", score.counts.false_negatives, expected.missed, is_short(score.sensitivity, score.min_sensitivity)),
        (
            "false",
            score.counts.false_positives,
            expected.false_beats,
            is_short(score.predictivity, score.min_predictivity),
        ),
    ] {
        // Without a count of its own, the fixture's threshold holds.
        if most.map_or(is_short, |most| count > most) {
            worse.push(format!(
                "{count} {what}, not {}",
                most.map_or("expected".into(), |most| format!("at most {most}"))
            ));
        }
    }
    worse
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_allows_for_noise_through_the_dac_alone() {
        let held = |bpm: f64| {
            [Held::new("bpm", &Values::from([("bpm".into(), heartrig_results::Value::Number(bpm))]), 100.0, 2.0)]
        };
        let expected = as_it_is(&held(121.0), None);
        let is_worse = |(bpm, inject)| !excesses(&expected, &held(bpm), None, inject).is_empty();
        let cases = [(121.0, Inject::Memory), (122.0, Inject::Memory), (123.0, Inject::Dac), (124.0, Inject::Dac)];
        assert_eq!(cases.map(is_worse), [false, true, false, true]);
    }
}
