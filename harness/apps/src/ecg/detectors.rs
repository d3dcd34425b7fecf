//! What the host has of each detector.

use super::double::{self, Plain};
use heartrig_boards::UnknownName;
use heartrig_dsp::ecg::{self, Detector};
use heartrig_runner::{EventKind, Model};
use heartrig_suite::application::{BeatFinder, NewBeatFinder};

pub const DEFAULT: &str = "envelope";

/// The stages to draw, each with the parameter that is its limit.
type Drawn = [(&'static str, Option<&'static str>); 2];

pub struct HostDetector {
    pub name: &'static str,
    /// The default of its one parameter.
    pub parameter: f32,
    pub latency_s: f64,
    pub model: fn() -> Box<dyn Model>,
    pub plain: fn() -> Box<dyn Plain>,
    pub beat_finder: NewBeatFinder,
    pub drawn: Drawn,
}

/// The default first.
pub fn all() -> [HostDetector; 3] {
    [
        on_host::<ecg::Envelope>(
            DEFAULT,
            || Box::new(double::Envelope::new()),
            [("volts", None), ("envelope", Some("threshold"))],
        ),
        on_host::<ecg::Wavelet>("wavelet", || Box::new(double::Wavelet::new()), [("scale_2", None), ("scale_4", None)]),
        on_host::<ecg::Adaptive>(
            "adaptive",
            || Box::new(double::Adaptive::new()),
            [("band_pass", None), ("envelope", Some("floor"))],
        ),
    ]
}

fn on_host<D: Detector + 'static>(name: &'static str, plain: fn() -> Box<dyn Plain>, drawn: Drawn) -> HostDetector {
    let model = || {
        let build =
            HostBuild::<D> { state: Default::default(), telemetry: Default::default(), parameter: D::PARAMETER };
        Box::new(build) as Box<dyn Model>
    };
    HostDetector {
        name,
        parameter: D::PARAMETER,
        latency_s: D::LATENCY_S,
        model,
        plain,
        beat_finder: beat_finder::<D>,
        drawn,
    }
}

struct HostBuild<D> {
    state: ecg::Ecg<D>,
    telemetry: ecg::Telemetry,
    parameter: f32,
}

impl<D: Detector> Model for HostBuild<D> {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        let step = self.state.step(frame[0], reset, self.parameter);
        (0..).zip(step.stages.as_ref()).for_each(|(index, value)| report(EventKind::Stage(index), value.to_bits()));
        step.outputs(|index, value| report(EventKind::Output(index), value));
        let due = self.telemetry.schedule(reset);
        if due.decimate {
            self.telemetry.decimate(frame[0]);
        }
        if due.publish {
            report(EventKind::Output(ecg::PACKET_OUTPUT), self.telemetry.publish(step.results).checksum());
        }
    }

    fn set_parameter(&mut self, _index: usize, value: f32) {
        self.parameter = value;
    }
}

/// What the host needs of the firmware's description when there is no image.
#[derive(serde::Deserialize)]
struct Description {
    rate: f64,
    parameters: Vec<String>,
}

fn beat_finder<D: Detector + 'static>(set: &[(String, f32)]) -> Result<BeatFinder, heartrig_suite::Error> {
    let Description { rate, parameters } =
        toml::from_str(&[ecg::DESCRIPTION, D::DESCRIPTION].concat()).expect("the firmware's description is valid");
    if let Some((name, _)) = set.iter().find(|(name, _)| !parameters.contains(name)) {
        return Err(UnknownName::new("parameter", name, &parameters).into());
    }
    let parameter = set.last().map_or(D::PARAMETER, |(_, value)| *value);
    let mut state = ecg::Ecg::<D>::default();
    let find = move |codes: &[u16], beats: &mut Vec<u32>| {
        for &code in codes {
            if let Some(beat) = state.step(code, false, parameter).beat {
                beats.push(beat);
            }
        }
    };
    Ok(BeatFinder { rate_hz: rate, find: Box::new(find) })
}
