//! The `emg-lbia` application on the host.

mod commands;
mod double;
mod figures;
mod impedance;
mod muscle;
mod power;
mod radio;

use crate::script::check;
use figures::{AMPLITUDE_PERCENT, BIN_HZ, frames, limit, names};
use heartrig_dsp::emg_lbia::emg::Emg;
use heartrig_recording::{Reference, SignalKind};
use heartrig_results::{Case, Headline, Values};
use heartrig_runner::{Cues, Error, EventKind, Model, Output};
use heartrig_suite::application::{Application, Builds, Check};
use heartrig_suite::checks::{Criteria, Figure, too_far};
use heartrig_suite::play::outputs;
use heartrig_suite::play::traces::Drawing;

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

impl Application for EmgLbia {
    fn name(&self) -> &str {
        "emg-lbia"
    }

    fn signal(&self) -> Option<SignalKind> {
        Some(SignalKind::Emg)
    }

    fn builds(&self) -> Option<Builds> {
        Some(Builds { chips: &["f407"], ..Builds::default() })
    }

    fn checks(&self) -> Vec<Check> {
        vec![
            check("emg-over-spi", 18.0, muscle::over_spi).needing_parts(),
            check("emg-saturated", 7.0, muscle::saturated),
            check("lbia-on-load", 10.0, impedance::on_load).needing_parts(),
            check("lbia-injected", 10.0, impedance::injected).profiled(),
            check("commands", 4.0, commands::states),
            check("refusals", 8.0, commands::refusals),
            check("module-refuses", 11.0, commands::module_refuses),
            check("no-key", 1.0, commands::no_key),
            check("battery", 25.0, power::battery),
            check("sleep", 125.0, power::sleep),
        ]
    }

    fn drawing(&self, _outputs: &[Output]) -> Drawing {
        Drawing::default().stage("envelope_0").stage("envelope_1").stage("envelope_2")
    }

    fn host_build(&self) -> Option<Box<dyn Model>> {
        Some(Box::new(HostBuild(Emg::new())))
    }

    fn double(&self, cues: Cues) -> Result<Values, Error> {
        Ok(outputs::numbers(&names().zip(double::figures(&frames(cues)?)).collect()))
    }

    fn against_double(&self, measured: &Values, double: &Values) -> Option<String> {
        double.keys().find_map(|name| too_far(measured, name, ("double precision's", double), |due| limit(name, due)))
    }

    fn headline(&self, _outputs: &[Output]) -> Option<Headline> {
        let more = names().filter(|name| name != "rms_mv_0").collect();
        Some(Headline { value: "rms_mv_0".into(), spread: None, unit: "mV RMS on channel 0".into(), more })
    }

    fn reference(&self, criteria: Criteria) -> Values {
        if let Reference::Values(values) = criteria.fixture.reference() {
            outputs::numbers(values)
        } else {
            Values::new()
        }
    }

    fn figures(&self, _criteria: Criteria, _record: &mut Case) -> Vec<Figure> {
        Vec::new()
    }

    fn value_limit(&self, name: &str, due: f64) -> Option<f64> {
        Some(limit(name, due))
    }

    fn tolerances(&self, _criteria: Criteria) -> Vec<(&'static str, f64)> {
        vec![("amplitude_percent", AMPLITUDE_PERCENT), ("frequency_hz", BIN_HZ)]
    }
}
