//! The robustness case: every fixture in one session, with only a reset of the application between.

use crate::apps::Algorithm;
use crate::trial::{Trial, cues_of};
use heartrig_recording::Fixture;
use heartrig_runner::{Cue, Cues, Error, EventKind, Model};
use std::sync::Arc;

pub const NAME: &str = "all-in-one-session";

/// A model that is thrown away at each reset. It cannot leak, so a target that agrees with it in
/// every stage of every sample does not either.
struct Forgetful {
    app: &'static dyn Algorithm,
    detector: String,
    model: Box<dyn Model>,
    parameters: Vec<(usize, f32)>,
}

impl Model for Forgetful {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        self.model.step(frame, reset, report);
        if reset {
            self.model = self.app.model(&self.detector);
            self.parameters.iter().for_each(|&(index, value)| self.model.set_parameter(index, value));
            self.model.step(frame, true, &mut |_, _| ());
        }
    }

    fn set_parameter(&mut self, index: usize, value: f32) {
        self.parameters.push((index, value));
        self.model.set_parameter(index, value);
    }
}

impl Trial<'_> {
    pub fn play_session(&mut self, app: &'static dyn Algorithm, fixtures: &[Arc<Fixture>]) -> Result<(), Error> {
        let (description, parameters) = (self.pair.image.description(), self.parameters);
        let reset = || [Cue::Reset].into_iter().chain(description.channels.iter().map(|_| Cue::Sample(0))).map(Ok);
        // Each file is opened when its turn comes.
        let part = move |fixture: &Fixture| {
            cues_of(fixture, description).unwrap_or_else(|error| Box::new([Err(error)].into_iter()))
        };
        let stimulus = || {
            let parts = fixtures.iter().flat_map(move |fixture| part(fixture).chain(reset()));
            Ok(Box::new(parameters.iter().copied().map(Ok).chain(parts)) as Cues)
        };
        let (pair, detector) = (self.pair, &self.record.detector);
        let forgetful = || {
            Box::new(Forgetful { app, detector: detector.clone(), model: app.model(detector), parameters: Vec::new() })
                as Box<dyn Model>
        };

        let (target, _) = pair.on_target(self.rig, stimulus()?, 0..0)?;
        let host = pair.on_host(&forgetful, &stimulus, 0..0)?;
        let Some(mismatch) = pair.compare(self.rig, &forgetful, &stimulus, &target, &host)? else {
            return Ok(());
        };
        let mut end = 0;
        for (index, fixture) in fixtures.iter().enumerate() {
            end += (part(fixture).count() / description.channels.len()) as u64 + 1;
            if index > 0 && mismatch.frame < end {
                let (name, earlier) = (fixture.name(), fixtures[index - 1].name());
                let leak = format!(
                    "{name} plays differently after {earlier} and a reset than from power-up, so state may leak"
                );
                return Err(Error::firmware(format!("{leak}: {}", mismatch.message)));
            } else if mismatch.frame < end {
                break;
            }
        }
        Err(Error::firmware(mismatch.message))
    }
}
