//! The `ecg` application on the host.

pub mod beats;
mod controls;
pub mod detectors;
pub mod double;
pub mod rate;
#[cfg(test)]
mod tests;

pub use rate::{bpm_tolerance, rate_limit};

use super::{Algorithm, Application, Check, Judge};
use crate::config::Tolerance;
use crate::outputs::{number, times};
use crate::plot::Drawing;
use crate::verdict::Held;
use detectors::Facts;
use heartrig_recording::{Fixture, SignalKind};
use heartrig_results::{BeatScore, Case, Headline, Values};
use heartrig_runner::{Cues, Error, Model};

/// Rounding up can turn the last bit of a mean into a whole beat a minute.
const DOUBLE_TOLERANCE_BPM: f64 = 1.0;

pub struct Ecg;

/// How long the last beats may stay unreported.
fn delay_s(tolerance: &Tolerance, detector: &str) -> f64 {
    tolerance.delay_s.0.max(Facts::of(detector).latency_s)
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

    fn has_acquisitions(&self) -> bool {
        true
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
        rate::reference(fixture, rate::rounded_up)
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

    fn against_reference(&self, record: &mut Case, fixture: &Fixture, tolerance: &Tolerance) -> Vec<Held> {
        let Some(due) = number(&record.reference, "bpm") else { return Vec::new() };
        let limit = bpm_tolerance(fixture, tolerance);
        if due <= rate::HIGHEST_BPM {
            return vec![rate::held(&record.measured, due, limit)];
        }
        // Any rate from there up would pass for 255, so the beats must tell.
        let beats = times(&record.measured, "beats");
        let of_beats = rate::held(&rate::of_beats(beats, rate::rounded_up), due, limit);
        record.notes.push(format!("`bpm` stops at 255, so the rate of its beats is checked: {} BPM", of_beats.found));
        vec![if of_beats.miss.is_some() { of_beats } else { rate::held(&record.measured, rate::HIGHEST_BPM, limit) }]
    }
}
