//! The `ecg` application on the host.

pub mod beats;
mod controls;
pub mod detectors;
pub mod double;
#[cfg(test)]
mod tests;

use super::{Algorithm, Application, Check, Judge};
use crate::config::Tolerance;
use crate::outputs::{self, number};
use crate::plot::Drawing;
use detectors::Facts;
use heartrig_recording::{Fixture, Reference, SignalKind};
use heartrig_report::{BeatScore, Headline, Value, Values};
use heartrig_runner::{Cues, Error, Model};

/// Rounding up can turn the last bit of a mean into a whole beat a minute.
const DOUBLE_TOLERANCE_BPM: f64 = 1.0;

pub struct Ecg;

/// How long the last beats may stay unreported.
fn delay_s(tolerance: &Tolerance, detector: &str) -> f64 {
    tolerance.delay_s.0.max(Facts::of(detector).latency_s)
}

pub fn bpm_tolerance(fixture: &Fixture, tolerance: &Tolerance) -> f64 {
    fixture.bpm_tolerance().unwrap_or(tolerance.bpm.0)
}

/// For the evidence; none without a reference.
pub fn rate_limit(fixture: &Fixture, tolerance: &Tolerance) -> Option<(&'static str, f64)> {
    (*fixture.reference() != Reference::None).then(|| ("rate_from_reference_bpm", bpm_tolerance(fixture, tolerance)))
}

impl Application for Ecg {
    fn name(&self) -> &'static str {
        "ecg"
    }

    fn chips(&self) -> &'static [&'static str] {
        &["f767", "f407"]
    }

    fn detectors(&self) -> &'static [&'static str] {
        &detectors::NAMES
    }

    fn checks(&self) -> &'static [Check] {
        const { &[Check::new("button-and-leds", 30.2, controls::check)] }
    }

    fn algorithm(&self) -> Option<&'static dyn Algorithm> {
        Some(&Ecg)
    }
}

impl Algorithm for Ecg {
    fn signal(&self) -> SignalKind {
        SignalKind::Ecg
    }

    fn has_deadlines(&self) -> bool {
        false
    }

    fn drawing(&self, detector: &str) -> Drawing {
        let Facts { drawn, parameter, .. } = Facts::of(detector);
        let stages = drawn.map(|(stage, limit)| (stage, limit.map(|name| (name, parameter))));
        Drawing { stages: stages.into(), events: Some("beats") }
    }

    fn model(&self, detector: &str) -> Box<dyn Model> {
        (Facts::of(detector).model)()
    }

    fn double(&self, detector: &str, cues: Cues) -> Result<Values, Error> {
        let Facts { plain, parameter, .. } = Facts::of(detector);
        Ok(double::rate(&double::beats(plain(), parameter.into(), cues)?))
    }

    fn against_double(&self, measured: &Values, double: &Values) -> Option<String> {
        ["bpm", "bpm_sd"].into_iter().find_map(|name| {
            let (single, double) = (number(measured, name).unwrap_or(f64::INFINITY), number(double, name)?);
            ((single - double).abs() > DOUBLE_TOLERANCE_BPM)
                .then(|| format!("`{name}` is {single} on target and host, but {double} in double precision"))
        })
    }
}

impl Judge for Ecg {
    fn headline(&self) -> Option<Headline> {
        Some(Headline { value: "bpm".into(), spread: Some("bpm_sd".into()), unit: "BPM".into(), more: Vec::new() })
    }

    fn reference(&self, fixture: &Fixture) -> Values {
        match fixture.reference() {
            Reference::None => Values::new(),
            Reference::Values(values) => outputs::numbers(values),
            Reference::Bpm(bpm) => Values::from([("bpm".into(), Value::Number(*bpm))]),
            Reference::Beats(beats) => double::rate(beats),
        }
    }

    fn tolerances(&self, fixture: &Fixture, tolerance: &Tolerance, detector: &str) -> Vec<(&'static str, f64)> {
        let limits = [("rate_from_double_bpm", DOUBLE_TOLERANCE_BPM)].into_iter();
        limits
            .chain(rate_limit(fixture, tolerance))
            .chain(beats::tolerances(fixture, delay_s(tolerance, detector)))
            .collect()
    }

    fn score(&self, measured: &Values, fixture: &Fixture, tolerance: &Tolerance, detector: &str) -> Option<BeatScore> {
        beats::score(measured, fixture, delay_s(tolerance, detector))
    }

    fn against_reference(&self, measured: &Values, fixture: &Fixture, tolerance: &Tolerance) -> Option<String> {
        let (bpm, reference) =
            (number(measured, "bpm").unwrap_or(f64::INFINITY), number(&self.reference(fixture), "bpm")?);
        let tolerance = bpm_tolerance(fixture, tolerance);
        ((bpm - reference).abs() > tolerance).then(|| {
            format!("the rate is {bpm} BPM and the reference {reference} BPM, more than {tolerance} BPM apart")
        })
    }
}
