//! The `ppg` application on the host.

mod checks;
mod double;

use super::ecg::{beats, bpm_tolerance, rate_limit};
use super::{Algorithm, Application, Check, Judge};
use crate::back_to_back::Stimulus;
use crate::config::Tolerance;
use crate::outputs::{self, strays};
use crate::plot::Drawing;
use crate::verdict::Held;
use heartrig_dsp::ppg;
use heartrig_recording::{Fixture, Reference, SignalKind};
use heartrig_report::{BeatScore, Case, Headline, Value, Values};
use heartrig_runner::{Cues, Error, Event, EventKind, Model};

const INTERVAL: u8 = 1;
/// The target rounds the rate to whole BPM, and intervals to whole milliseconds.
const FROM_DOUBLE: [(&str, f64); 4] = [("bpm", 1.0), ("mean_bpm", 0.1), ("sdnn_ms", 1.0), ("rmssd_ms", 1.0)];

pub struct Ppg;

struct HostBuild(ppg::Ppg, f32);

impl Model for HostBuild {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        let step = self.0.step(frame[0], reset, self.1);
        (0..).zip(step.stages).for_each(|(index, value)| report(EventKind::Stage(index), value.to_bits()));
        step.outputs(|index, value| report(EventKind::Output(index), value));
    }

    fn set_parameter(&mut self, _index: usize, value: f32) {
        self.1 = value;
    }
}

/// The mean rate, SDNN and RMSSD of intervals in ms. A 0 stands where their series breaks off.
fn variability(series: &[f64]) -> Values {
    let intervals = Vec::from_iter(series.iter().copied().filter(|&ms| ms > 0.0));
    let steps =
        Vec::from_iter(series.windows(2).filter(|pair| !pair.contains(&0.0)).map(|pair| (pair[1] - pair[0]).powi(2)));
    if steps.is_empty() {
        return Values::new();
    }
    let mean = intervals.iter().sum::<f64>() / intervals.len() as f64;
    let sdnn = (intervals.iter().map(|ms| (ms - mean).powi(2)).sum::<f64>() / (intervals.len() - 1) as f64).sqrt();
    let rmssd = (steps.iter().sum::<f64>() / steps.len() as f64).sqrt();
    let named = [("mean_bpm", 60_000.0 / mean), ("sdnn_ms", sdnn), ("rmssd_ms", rmssd)];
    named.into_iter().map(|(name, value)| (name.into(), Value::Number(value))).collect()
}

/// The same, with the rate of the last five.
fn figures(series: &[f64]) -> Values {
    let recent = Vec::from_iter(series.iter().rev().take_while(|&&ms| ms > 0.0).take(5));
    let bpm = 60_000.0 * recent.len() as f64 / recent.into_iter().sum::<f64>().max(1.0);
    variability(series).into_iter().chain([("bpm".into(), Value::Number(bpm))]).collect()
}

impl Application for Ppg {
    fn name(&self) -> &'static str {
        "ppg"
    }

    fn chips(&self) -> &'static [&'static str] {
        &["f407"]
    }

    fn checks(&self) -> &'static [Check] {
        const {
            &[
                Check::new("packets", 110.0, checks::packets).profiled(),
                Check::new("beat-led", 5.0, checks::led),
                Check::new("no-sample-lost", 10.0, checks::no_sample_lost),
            ]
        }
    }

    fn algorithm(&self) -> Option<&'static dyn Algorithm> {
        Some(&Ppg)
    }
}

impl Algorithm for Ppg {
    fn signal(&self) -> SignalKind {
        SignalKind::Ppg
    }

    fn derive(&self, events: &[Event], _seen: Stimulus, values: &mut Values) -> Result<(), Error> {
        values.extend(variability(&Vec::from_iter(outputs::series(events, INTERVAL).map(f64::from))));
        Ok(())
    }

    fn drawing(&self, _detector: &str) -> Drawing {
        Drawing { stages: vec![("pulse", Some(("floor", ppg::FLOOR))), ("threshold", None)], events: Some("beats") }
    }

    fn model(&self, _detector: &str) -> Box<dyn Model> {
        Box::new(HostBuild(ppg::Ppg::default(), ppg::FLOOR))
    }

    fn double(&self, _detector: &str, cues: Cues) -> Result<Values, Error> {
        outputs::codes(cues, ppg::FLOOR).map(|(codes, floor)| figures(&double::intervals(&codes, floor)))
    }

    fn against_double(&self, measured: &Values, double: &Values) -> Option<String> {
        FROM_DOUBLE
            .into_iter()
            .find_map(|(name, limit)| strays(measured, name, ("double precision's", double), |_| limit))
    }
}

impl Judge for Ppg {
    fn headline(&self) -> Option<Headline> {
        let more = ["mean_bpm", "sdnn_ms", "rmssd_ms"].map(String::from).into();
        Some(Headline { value: "bpm".into(), spread: None, unit: "BPM of the last five intervals".into(), more })
    }

    fn reference(&self, fixture: &Fixture) -> Values {
        match fixture.reference() {
            Reference::None => Values::new(),
            Reference::Values(values) => outputs::numbers(values),
            Reference::Bpm(bpm) => {
                Values::from([(if *bpm == 0.0 { "bpm" } else { "mean_bpm" }.into(), Value::Number(*bpm))])
            }
            Reference::Beats(beats) => figures(&Vec::from_iter(beats.windows(2).map(|pair| 1e3 * (pair[1] - pair[0])))),
        }
    }

    fn against_reference(&self, record: &mut Case, fixture: &Fixture, tolerance: &Tolerance) -> Vec<Held> {
        let limit = |name| fixture.value_tolerance(name).unwrap_or(bpm_tolerance(fixture, tolerance));
        let held =
            |name| Some(Held::new(name, &record.measured, outputs::number(&record.reference, name)?, limit(name)));
        ["bpm", "mean_bpm"].into_iter().filter_map(held).collect()
    }

    fn tolerances(&self, fixture: &Fixture, tolerance: &Tolerance, _detector: &str) -> Vec<(&'static str, f64)> {
        let names =
            ["rate_from_double_bpm", "mean_rate_from_double_bpm", "sdnn_from_double_ms", "rmssd_from_double_ms"];
        let limits = names.into_iter().zip(FROM_DOUBLE.map(|(_, limit)| limit));
        limits.chain(rate_limit(fixture, tolerance)).chain(beats::tolerances(fixture, tolerance.delay_s.0)).collect()
    }

    fn score(&self, measured: &Values, fixture: &Fixture, tolerance: &Tolerance, _detector: &str) -> Option<BeatScore> {
        beats::score(measured, fixture, tolerance.delay_s.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_difference_spans_a_break() {
        let values = figures(&[800.0, 830.0, 0.0, 700.0, 740.0]);
        for (name, due) in [("rmssd_ms", 35.355), ("sdnn_ms", 58.523), ("mean_bpm", 78.176), ("bpm", 83.333)] {
            assert!((outputs::number(&values, name).unwrap() - due).abs() < 1e-3, "{name} in {values:?}");
        }
    }
}
