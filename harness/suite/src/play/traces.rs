//! Collects the traces of a case's plot, in memory that does not grow with the signal.

use heartrig_plot::Extremes;
use heartrig_results::Trace;
use heartrig_runner::{Cue, Cues, Description, Error, EventKind, Model};
use std::collections::BTreeMap;

/// How many spans of time a stage is cut into, and how many an output.
const STAGE_SPANS: u64 = 600;
const OUTPUT_SPANS: u64 = 200;

/// What an application wants drawn, beside its headline output.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Drawing {
    stages: Vec<(String, Option<(String, f32)>)>,
    pub(crate) events: Option<String>,
}

impl Drawing {
    /// Adds a stage of the host's build. A drawing without one shows the input.
    pub fn stage(mut self, name: &str) -> Self {
        self.stages.push((name.into(), None));
        self
    }

    /// Adds a stage with a line at a parameter's value, which is `default` unless the run sets it.
    pub fn stage_against(mut self, name: &str, parameter: &str, default: f32) -> Self {
        self.stages.push((name.into(), Some((parameter.into(), default))));
        self
    }

    /// Marks the times that this output reports.
    pub fn events(self, output: &str) -> Self {
        Self { events: Some(output.into()), ..self }
    }
}

/// The trace of a value that holds from each change to the next.
pub(crate) fn steps(name: &str, frames: u64, changes: impl Iterator<Item = (u64, f64)>) -> Trace {
    Trace::new(name, Extremes::of_steps(frames, OUTPUT_SPANS, changes).spans(), None)
}

/// The trace of a value for each frame.
pub fn of_values(name: &str, frames: u64, values: impl Iterator<Item = f64>) -> Trace {
    let mut extremes = Extremes::new(frames, STAGE_SPANS);
    (0..).zip(values).for_each(|(frame, value)| extremes.add(frame, value));
    Trace::new(name, extremes.spans(), None)
}

/// The trace of each channel's codes.
pub(crate) fn inputs(description: &Description, frames: u64, cues: Cues) -> Result<Vec<Trace>, Error> {
    let names = &description.channels;
    let mut channels = vec![Extremes::new(frames, STAGE_SPANS); names.len()];
    let mut sample = 0;
    for cue in cues {
        if let Cue::Sample(code) = cue? {
            channels[sample % names.len()].add((sample / names.len()) as u64, code.into());
            sample += 1;
        }
    }
    let trace = |(name, codes): (&String, Extremes)| Trace::new(&format!("{name} codes"), codes.spans(), None);
    Ok(names.iter().zip(channels).map(trace).collect())
}

/// A model that notes the stages to be drawn as they pass.
pub(crate) struct StageRecorder {
    model: Box<dyn Model>,
    frame: u64,
    /// In the description's order.
    stages: Vec<Extremes>,
}

impl StageRecorder {
    pub fn new(model: Box<dyn Model>, description: &Description, frames: u64) -> Self {
        let stages = description.stages.iter().map(|_| Extremes::new(frames, STAGE_SPANS)).collect();
        Self { model, frame: 0, stages }
    }

    /// Leaves out a stage that the image does not describe.
    pub fn traces(&self, drawing: &Drawing, description: &Description, set: &BTreeMap<String, f64>) -> Vec<Trace> {
        let trace = |(name, limit): &(String, Option<(String, f32)>)| {
            let index = description.stages.iter().position(|known| known == name)?;
            let level = |(name, default): (String, f32)| {
                let value = set.get(&name).copied().unwrap_or(default.into());
                (name, value)
            };
            Some(Trace::new(name, self.stages[index].spans(), limit.clone().map(level)))
        };
        drawing.stages.iter().filter_map(trace).collect()
    }
}

impl Model for StageRecorder {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        self.model.step(frame, reset, &mut |kind, value| {
            if let EventKind::Stage(index) = kind
                && let Some(stage) = self.stages.get_mut(usize::from(index))
            {
                stage.add(self.frame, f32::from_bits(value).into());
            }
            report(kind, value);
        });
        self.frame += 1;
    }

    fn set_parameter(&mut self, index: usize, value: f32) {
        self.model.set_parameter(index, value);
    }
}
