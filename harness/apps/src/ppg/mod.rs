//! The `ppg` application on the host.

mod checks;
mod double;
mod host_build;

use crate::script::check;
use heartrig_dsp::ppg;
use heartrig_recording::{Reference, SignalKind};
use heartrig_results::{BeatScore, Case, Headline, Value, Values};
use heartrig_runner::{Cues, Error, Event, Model, Output};
use heartrig_suite::application::{Application, Builds, Check};
use heartrig_suite::checks::{Criteria, Figure, beats, rate, too_far};
use heartrig_suite::play::traces::Drawing;
use heartrig_suite::play::{Stimulus, outputs};
use host_build::INTERVAL;

/// The target rounds the rate to whole BPM, and intervals to whole milliseconds.
const FROM_DOUBLE: [(&str, f64); 4] = [("bpm", 1.0), ("mean_bpm", 0.1), ("sdnn_ms", 1.0), ("rmssd_ms", 1.0)];

pub struct Ppg;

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
    fn name(&self) -> &str {
        "ppg"
    }

    fn signal(&self) -> Option<SignalKind> {
        Some(SignalKind::Ppg)
    }

    fn builds(&self) -> Option<Builds> {
        Some(Builds { chips: &["f407"], ..Builds::default() })
    }

    fn checks(&self) -> Vec<Check> {
        vec![
            check("packets", 110.0, checks::packets).profiled(),
            check("beat-led", 5.0, checks::led),
            check("no-sample-lost", 10.0, checks::no_sample_lost),
        ]
    }

    fn derive(&self, events: &[Event], _seen: Stimulus, values: &mut Values) -> Result<(), Error> {
        values.extend(variability(&Vec::from_iter(outputs::series(events, INTERVAL).map(f64::from))));
        Ok(())
    }

    fn drawing(&self, _outputs: &[Output]) -> Drawing {
        Drawing::default().stage_against("pulse", "floor", ppg::FLOOR).stage("threshold").events("beats")
    }

    fn host_build(&self) -> Option<Box<dyn Model>> {
        Some(host_build::new())
    }

    fn double(&self, cues: Cues) -> Result<Values, Error> {
        outputs::codes(cues, ppg::FLOOR).map(|(codes, floor)| figures(&double::intervals(&codes, floor)))
    }

    fn against_double(&self, measured: &Values, double: &Values) -> Option<String> {
        FROM_DOUBLE
            .into_iter()
            .find_map(|(name, limit)| too_far(measured, name, ("double precision's", double), |_| limit))
    }

    fn headline(&self, _outputs: &[Output]) -> Option<Headline> {
        let more = ["mean_bpm", "sdnn_ms", "rmssd_ms"].map(String::from).into();
        Some(Headline { value: "bpm".into(), spread: None, unit: "BPM of the last five intervals".into(), more })
    }

    fn reference(&self, criteria: Criteria) -> Values {
        match criteria.fixture.reference() {
            Reference::None => Values::new(),
            Reference::Values(values) => outputs::numbers(values),
            Reference::Bpm(bpm) => {
                Values::from([(if *bpm == 0.0 { "bpm" } else { "mean_bpm" }.into(), Value::Number(*bpm))])
            }
            Reference::Beats(beats) => figures(&Vec::from_iter(beats.windows(2).map(|pair| 1e3 * (pair[1] - pair[0])))),
        }
    }

    fn figures(&self, criteria: Criteria, record: &mut Case) -> Vec<Figure> {
        let limit = |name| criteria.fixture.value_tolerance(name).unwrap_or(criteria.bpm_tolerance());
        let figure =
            |name| Some(Figure::new(name, &record.measured, outputs::number(&record.reference, name)?, limit(name)));
        ["bpm", "mean_bpm"].into_iter().filter_map(figure).collect()
    }

    fn tolerances(&self, criteria: Criteria) -> Vec<(&'static str, f64)> {
        let names =
            ["rate_from_double_bpm", "mean_rate_from_double_bpm", "sdnn_from_double_ms", "rmssd_from_double_ms"];
        let limits = names.into_iter().zip(FROM_DOUBLE.map(|(_, limit)| limit));
        limits.chain(rate::tolerance(criteria)).chain(beats::tolerances(criteria.fixture, criteria.delay_s())).collect()
    }

    fn score(&self, criteria: Criteria, measured: &Values) -> Option<BeatScore> {
        beats::score(measured, criteria.fixture, criteria.delay_s())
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
