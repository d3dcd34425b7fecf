//! The `ecg` application on the host.

pub mod beats;
mod controls;
mod double;
#[cfg(test)]
mod tests;

use super::{Application, Check, Judge};
use crate::config::Tolerance;
use crate::outputs::number;
use crate::plot::Drawing;
use heartrig_dsp::Signal;
use heartrig_dsp::ecg::{self, Detector, Envelope};
use heartrig_recording::{Fixture, Reference};
use heartrig_report::{BeatScore, Headline, Value, Values};
use heartrig_runner::{Cues, Error, Kind, Model};

/// Rounding up can turn the last bit of a mean into a whole beat a minute.
const DOUBLE_TOLERANCE_BPM: f64 = 1.0;

pub struct Ecg;

struct HostBuild<D> {
    state: ecg::Ecg<D>,
    telemetry: ecg::Telemetry,
    parameter: f32,
}

impl<D: Detector> Model for HostBuild<D> {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(Kind, u32)) {
        let step = self.state.step(frame[0], reset, self.parameter);
        step.report(|signal| match signal {
            Signal::Stage(index, value) => report(Kind::Stage(index), value.to_bits()),
            Signal::Output(index, value) => report(Kind::Output(index), value),
        });
        let due = self.telemetry.schedule(reset);
        if due.decimate {
            self.telemetry.decimate(frame[0]);
        }
        if due.publish {
            report(Kind::Output(ecg::PACKET_OUTPUT), self.telemetry.publish(step.results).checksum());
        }
    }

    fn set_parameter(&mut self, _index: usize, value: f32) {
        self.parameter = value;
    }
}

fn bpm_tolerance(fixture: &Fixture, tolerance: &Tolerance) -> f64 {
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

    fn detectors(&self) -> &'static [&'static str] {
        &["envelope"]
    }

    fn checks(&self) -> &'static [Check] {
        &[Check { name: "button-and-leds", seconds: 30.2, run: controls::check }]
    }

    fn drawing(&self, _detector: &str) -> Drawing {
        let stages = vec![("volts", None), ("envelope", Some(("threshold", Envelope::PARAMETER)))];
        Drawing { stages, events: Some("beats") }
    }

    fn description(&self, _detector: &str) -> String {
        [ecg::DESCRIPTION, Envelope::DESCRIPTION].concat()
    }

    fn model(&self, _detector: &str) -> Box<dyn Model> {
        Box::new(HostBuild {
            state: ecg::Ecg::<Envelope>::default(),
            telemetry: Default::default(),
            parameter: Envelope::PARAMETER,
        })
    }

    fn double(&self, _detector: &str, cues: Cues) -> Result<Values, Error> {
        Ok(double::rate(&double::envelope_beats(cues)?))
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
        Some(Headline { value: "bpm".into(), spread: Some("bpm_sd".into()), unit: "BPM".into() })
    }

    fn reference(&self, fixture: &Fixture) -> Values {
        match fixture.reference() {
            Reference::None => Values::new(),
            Reference::Bpm(bpm) => Values::from([("bpm".into(), Value::Number(*bpm))]),
            Reference::Beats(beats) => double::rate(beats),
        }
    }

    fn tolerances(&self, fixture: &Fixture, tolerance: &Tolerance, _detector: &str) -> Vec<(&'static str, f64)> {
        let limits = [("rate_from_double_bpm", DOUBLE_TOLERANCE_BPM)].into_iter();
        limits.chain(rate_limit(fixture, tolerance)).chain(beats::tolerances(fixture, tolerance.delay_s.0)).collect()
    }

    fn score(&self, measured: &Values, fixture: &Fixture, tolerance: &Tolerance, _detector: &str) -> Option<BeatScore> {
        beats::score(measured, fixture, tolerance.delay_s.0)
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
