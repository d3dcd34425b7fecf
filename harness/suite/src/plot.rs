//! Collects a case's plot while the host's model runs, in memory that does not grow with the signal.

use crate::outputs;
use heartrig_report::{Case, Plot, Trace};
use heartrig_runner::{Cue, Cues, Description, Error, Event, EventKind, Model, Transcript};

/// How many spans of time a stage is cut into, and how many an output.
const STAGE_SPANS: u64 = 600;
const OUTPUT_SPANS: u64 = 200;

/// What an application wants drawn, beside its headline output.
pub struct Drawing {
    /// Each stage, with the name and default of a parameter that it is held against.
    pub stages: Vec<(&'static str, Option<(&'static str, f32)>)>,
    /// The output with the times of its detections.
    pub events: Option<&'static str>,
}

/// The least and the greatest value in each span.
struct Extremes {
    frames: u64,
    spans: Vec<(f64, f64)>,
}

impl Extremes {
    fn new(frames: u64, spans: u64) -> Self {
        let frames = frames.max(1);
        Self { frames, spans: vec![(f64::INFINITY, f64::NEG_INFINITY); spans.min(frames) as usize] }
    }

    fn span(&self, frame: u64) -> usize {
        (frame.min(self.frames - 1) * self.spans.len() as u64 / self.frames) as usize
    }

    fn add(&mut self, span: usize, value: f64) {
        let (low, high) = self.spans[span];
        self.spans[span] = (low.min(value), high.max(value));
    }

    /// Of a value that holds from each change to the next.
    fn of_steps(frames: u64, changes: impl Iterator<Item = (u64, f64)>) -> Self {
        let (mut extremes, mut changes) = (Self::new(frames, OUTPUT_SPANS), changes.peekable());
        while let Some((frame, value)) = changes.next() {
            let until = changes.peek().map_or(frames, |next| next.0);
            (extremes.span(frame)..=extremes.span(until)).for_each(|span| extremes.add(span, value));
        }
        extremes
    }
}

/// The trace of a value that holds from each change to the next.
pub fn steps(name: &str, frames: u64, changes: impl Iterator<Item = (u64, f64)>) -> Trace {
    Trace::new(name, &Extremes::of_steps(frames, changes).spans, None)
}

/// The trace of a value for each frame.
pub fn of_values(name: &str, frames: u64, values: impl Iterator<Item = f64>) -> Trace {
    let mut extremes = Extremes::new(frames, STAGE_SPANS);
    (0..).zip(values).for_each(|(frame, value)| extremes.add(extremes.span(frame), value));
    Trace::new(name, &extremes.spans, None)
}

/// The trace of each channel's codes.
pub fn inputs(description: &Description, frames: u64, cues: Cues) -> Result<Vec<Trace>, Error> {
    let names = &description.channels;
    let (mut channels, mut sample) = (Vec::from_iter(names.iter().map(|_| Extremes::new(frames, STAGE_SPANS))), 0);
    for cue in cues {
        if let Cue::Sample(code) = cue? {
            let channel = &mut channels[sample % names.len()];
            channel.add(channel.span((sample / names.len()) as u64), code.into());
            sample += 1;
        }
    }
    Ok(names
        .iter()
        .zip(channels)
        .map(|(name, codes)| Trace::new(&format!("{name} codes"), &codes.spans, None))
        .collect())
}

/// A model that notes the stages to be drawn as they pass.
pub struct Plotter<'a> {
    model: Box<dyn Model>,
    description: &'a Description,
    drawing: Drawing,
    frame: u64,
    frames: u64,
    /// In the description's order.
    stages: Vec<Extremes>,
}

impl<'a> Plotter<'a> {
    pub fn new(model: Box<dyn Model>, description: &'a Description, drawing: Drawing, seconds: f64) -> Self {
        let frames = (seconds * description.rate).round() as u64;
        let stages = description.stages.iter().map(|_| Extremes::new(frames, STAGE_SPANS)).collect();
        Self { model, description, drawing, frame: 0, frames, stages }
    }

    /// Leaves out a stage that the image does not describe.
    pub fn finish(self, case: &Case, host: &Transcript, target: &Transcript) -> Plot {
        let stage = |&(name, limit): &(&str, Option<(&str, f32)>)| {
            let index = self.description.stages.iter().position(|known| known == name)?;
            let limit = limit
                .map(|(name, default)| (name.to_owned(), case.parameters.get(name).copied().unwrap_or(default.into())));
            Some(Trace::new(name, &self.stages[index].spans, limit))
        };
        let output = |side: &Transcript| self.output(&case.headline.as_ref()?.value, &side.events);
        Plot {
            stages: self.drawing.stages.iter().filter_map(stage).collect(),
            events: self.drawing.events.map(Into::into),
            host: output(host).unwrap_or_default(),
            target: output(target).unwrap_or_default(),
        }
    }

    fn output(&self, name: &str, events: &[Event]) -> Option<Trace> {
        let (index, output) = self.description.outputs.iter().enumerate().find(|(_, output)| output.name == name)?;
        let changes = events.iter().filter(|event| event.kind == EventKind::Output(index as u8));
        Some(steps(name, self.frames, changes.map(|event| (event.frame, outputs::decode(output.kind, event.value)))))
    }
}

impl Model for Plotter<'_> {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        self.model.step(frame, reset, &mut |kind, value| {
            if let EventKind::Stage(index) = kind
                && let Some(stage) = self.stages.get_mut(usize::from(index))
            {
                stage.add(stage.span(self.frame), f32::from_bits(value).into());
            }
            report(kind, value);
        });
        self.frame += 1;
    }

    fn set_parameter(&mut self, index: usize, value: f32) {
        self.model.set_parameter(index, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_sample_of_a_day_still_shows() {
        let frames = 24 * 3600 * 510;
        let mut day = Extremes::new(frames, STAGE_SPANS);
        for (frame, value) in [(frames / 2, 0.0), (frames / 2 + 1, 9.0), (frames / 2 + 2, 0.0), (frames + 5, 1.0)] {
            day.add(day.span(frame), value);
        }
        assert_eq!((day.spans.len(), day.spans[300], day.spans[599]), (600, (0.0, 9.0), (1.0, 1.0)));
    }

    #[test]
    fn an_output_holds_until_it_changes() {
        let spans = Extremes::of_steps(5, [(1, 80.0), (3, 72.0)].into_iter()).spans;
        assert!(spans[0].0.is_infinite());
        assert_eq!(spans[1..], [(80.0, 80.0), (80.0, 80.0), (72.0, 80.0), (72.0, 72.0)]);
    }
}
