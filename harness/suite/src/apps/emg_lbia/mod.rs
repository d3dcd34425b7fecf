//! The `emg-lbia` application on the host.

mod commands;
mod double;
mod impedance;
mod muscle;
mod power;
mod radio;

use super::{Algorithm, Application, Check, Judge};
use crate::config::Tolerance;
use crate::outputs::{self, strays};
use crate::plot::Drawing;
use crate::verdict::Held;
use heartrig_dsp::emg_lbia::emg::{Emg, FRAMES};
use heartrig_recording::{Fixture, Reference, SignalKind};
use heartrig_report::{Case, Headline, Values};
use heartrig_runner::{Cues, Error, EventKind, Model};

const AMPLITUDE_PERCENT: f64 = 0.5;
const BIN_HZ: f64 = 5000.0 / 8192.0;
/// What a measurement gives for each channel, in its order.
const FIGURES: [&str; 6] = ["mav_mv", "rms_mv", "mav_percent", "rms_percent", "mean_hz", "median_hz"];

pub struct EmgLbia;

struct HostBuild(Emg);

impl Model for HostBuild {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        self.0.follow_recording(reset);
        let envelopes = self.0.add([frame[0], frame[1], frame[2]]);
        (0..).zip(envelopes).for_each(|(index, value)| report(EventKind::Stage(index), value.to_bits()));
        if self.0.is_complete() {
            self.0.conclude().outputs(|index, value| report(EventKind::Output(index), value));
        }
    }

    /// It is the battery's.
    fn set_parameter(&mut self, _index: usize, _value: f32) {}
}

/// The outputs, in the order in which a contraction and then a measurement give them.
fn names() -> impl Iterator<Item = String> {
    let each = |channel| FIGURES.map(|figure| format!("{figure}_{channel}"));
    (0..3).map(|channel| format!("mvc_mv_{channel}")).chain((0..3).flat_map(each))
}

/// The frames of a contraction and a measurement.
fn frames(cues: Cues) -> Result<Vec<[u16; 3]>, Error> {
    let (codes, _) = outputs::codes(cues, 0.0)?;
    let short = "`emg-lbia` takes 6 s of maximum contraction and then 10 s; give it a signal of 16 s or more";
    codes.as_chunks().0.get(..FRAMES[0] + FRAMES[1]).map(Vec::from).ok_or_else(|| Error::input(short))
}

fn limit(name: &str, due: f64) -> f64 {
    // A bin's frequency has been through single precision.
    if name.contains("_hz") { BIN_HZ + 1e-4 } else { due.abs() * AMPLITUDE_PERCENT / 100.0 }
}

impl Application for EmgLbia {
    fn name(&self) -> &'static str {
        "emg-lbia"
    }

    fn chips(&self) -> &'static [&'static str] {
        &["f407"]
    }

    fn checks(&self) -> &'static [Check] {
        const {
            &[
                Check::new("emg-over-spi", 18.0, muscle::over_spi).on_bench(),
                Check::new("emg-saturated", 7.0, muscle::saturated),
                Check::new("lbia-on-load", 10.0, impedance::on_load).on_bench(),
                Check::new("lbia-injected", 10.0, impedance::injected).profiled(),
                Check::new("commands", 4.0, commands::states),
                Check::new("refusals", 8.0, commands::refusals),
                Check::new("module-refuses", 11.0, commands::module_refuses),
                Check::new("no-key", 1.0, commands::no_key),
                Check::new("battery", 25.0, power::battery),
                Check::new("sleep", 125.0, power::sleep),
            ]
        }
    }

    fn algorithm(&self) -> Option<&'static dyn Algorithm> {
        Some(&EmgLbia)
    }
}

impl Algorithm for EmgLbia {
    fn signal(&self) -> SignalKind {
        SignalKind::Emg
    }

    fn drawing(&self, _detector: &str) -> Drawing {
        Drawing { stages: vec![("envelope_0", None), ("envelope_1", None), ("envelope_2", None)], events: None }
    }

    fn model(&self, _detector: &str) -> Box<dyn Model> {
        Box::new(HostBuild(Emg::new()))
    }

    fn double(&self, _detector: &str, cues: Cues) -> Result<Values, Error> {
        Ok(outputs::numbers(&names().zip(double::figures(&frames(cues)?)).collect()))
    }

    fn against_double(&self, measured: &Values, double: &Values) -> Option<String> {
        double.keys().find_map(|name| strays(measured, name, ("double precision's", double), |due| limit(name, due)))
    }
}

impl Judge for EmgLbia {
    fn headline(&self) -> Option<Headline> {
        let more = names().filter(|name| name != "rms_mv_0").collect();
        Some(Headline { value: "rms_mv_0".into(), spread: None, unit: "mV RMS on channel 0".into(), more })
    }

    fn reference(&self, fixture: &Fixture) -> Values {
        if let Reference::Values(values) = fixture.reference() { outputs::numbers(values) } else { Values::new() }
    }

    fn against_reference(&self, _record: &mut Case, _fixture: &Fixture, _tolerance: &Tolerance) -> Vec<Held> {
        Vec::new()
    }

    fn value_limit(&self, name: &str, due: f64) -> Option<f64> {
        Some(limit(name, due))
    }

    fn tolerances(&self, _fixture: &Fixture, _tolerance: &Tolerance, _detector: &str) -> Vec<(&'static str, f64)> {
        vec![("amplitude_percent", AMPLITUDE_PERCENT), ("frequency_hz", BIN_HZ)]
    }
}
