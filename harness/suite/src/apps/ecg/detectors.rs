//! What the host has of each detector.

use super::double::{self, Plain};
use heartrig_dsp::ecg::{self, Detector};
use heartrig_runner::{EventKind, Model};

/// The default first.
pub const NAMES: [&str; 3] = ["envelope", "wavelet", "adaptive"];

pub struct Facts {
    pub description: &'static str,
    pub parameter: f32,
    pub latency_s: f64,
    pub model: fn() -> Box<dyn Model>,
    pub plain: fn() -> Box<dyn Plain>,
    /// The stages to draw, each with the parameter that it is held against.
    pub drawn: [(&'static str, Option<&'static str>); 2],
}

impl Facts {
    fn new<D: Detector + 'static>(
        plain: fn() -> Box<dyn Plain>,
        drawn: [(&'static str, Option<&'static str>); 2],
    ) -> Self {
        let model = || {
            let (state, telemetry) = Default::default();
            Box::new(HostBuild::<D> { state, telemetry, parameter: D::PARAMETER }) as Box<dyn Model>
        };
        Self { description: D::DESCRIPTION, parameter: D::PARAMETER, latency_s: D::LATENCY_S, model, plain, drawn }
    }

    /// Planning has refused any name but [`NAMES`].
    pub fn of(name: &str) -> Self {
        match name {
            "wavelet" => {
                Self::new::<ecg::Wavelet>(|| Box::new(double::Wavelet::new()), [("scale_2", None), ("scale_4", None)])
            }
            "adaptive" => Self::new::<ecg::Adaptive>(
                || Box::new(double::Adaptive::new()),
                [("band_pass", None), ("envelope", Some("floor"))],
            ),
            _ => Self::new::<ecg::Envelope>(
                || Box::new(double::Envelope::new()),
                [("volts", None), ("envelope", Some("threshold"))],
            ),
        }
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

/// The beats in one stream of codes, as frames. It leaves out all that scoring does not need.
pub fn finder(name: &str, parameter: Option<f32>) -> Finder {
    fn of<D: Detector + 'static>(parameter: Option<f32>) -> Finder {
        let (mut state, parameter) = (ecg::Ecg::<D>::default(), parameter.unwrap_or(D::PARAMETER));
        Box::new(move |codes, beats| {
            for &code in codes {
                if let Some(beat) = state.step(code, false, parameter).beat {
                    beats.push(beat);
                }
            }
        })
    }
    match name {
        "wavelet" => of::<ecg::Wavelet>(parameter),
        "adaptive" => of::<ecg::Adaptive>(parameter),
        _ => of::<ecg::Envelope>(parameter),
    }
}

/// Takes the next codes, and adds the beats that they reveal.
pub type Finder = Box<dyn FnMut(&[u16], &mut Vec<u32>)>;
