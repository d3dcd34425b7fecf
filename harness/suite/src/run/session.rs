//! The robustness case: every fixture in one session, with only a reset of the application between.
//!
//! With a host build, the target is compared with a model that cannot leak. Without one, it is compared
//! with itself after power-up, which `self_comparison` does.

use super::fixture::new_build;
use super::observation::Difference;
use super::self_comparison;
use crate::application::{Application, Attempt};
use crate::play::{cues_of, reset_frame};
use heartrig_recording::Fixture;
use heartrig_runner::{Cues, Error, EventKind, Model};
use std::sync::Arc;

/// A model that is thrown away at each reset. It cannot leak, so a target that agrees with it in
/// every stage of every sample does not either.
struct Forgetful {
    application: Arc<dyn Application>,
    model: Box<dyn Model>,
    parameters: Vec<(usize, f32)>,
}

impl Model for Forgetful {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        self.model.step(frame, reset, report);
        if reset {
            self.model = new_build(&*self.application);
            self.parameters.iter().for_each(|&(index, value)| self.model.set_parameter(index, value));
            self.model.step(frame, true, &mut |_, _| ());
        }
    }

    fn set_parameter(&mut self, index: usize, value: f32) {
        self.parameters.push((index, value));
        self.model.set_parameter(index, value);
    }
}

pub fn play(
    attempt: &mut Attempt,
    application: &Arc<dyn Application>,
    fixtures: &[Arc<Fixture>],
) -> Result<Option<Difference>, Error> {
    let leak = |index: usize, how| Difference::Leak {
        fixture: fixtures[index].name().into(),
        earlier: fixtures[index - 1].name().into(),
        how,
    };
    if application.host_build().is_none() {
        return Ok(self_comparison::first_leak(attempt, fixtures)?.map(|(index, how)| leak(index, how)));
    }

    let image = attempt.image();
    let parameters = attempt.parameters;
    // Each file is opened when its turn comes.
    let part =
        move |fixture: &Fixture| cues_of(fixture, image).unwrap_or_else(|error| Box::new([Err(error)].into_iter()));
    let stimulus = || {
        let parts = fixtures.iter().flat_map(move |fixture| part(fixture).chain(reset_frame(image)));
        Ok(Box::new(parameters.iter().copied().map(Ok).chain(parts)) as Cues)
    };
    let forgetful = || {
        let model = new_build(&**application);
        Box::new(Forgetful { application: application.clone(), model, parameters: Vec::new() }) as Box<dyn Model>
    };

    let playback = attempt.playback;
    let (target, _) = playback.on_target(attempt.rig, stimulus()?, 0..0)?;
    let host = playback.on_host(&forgetful, &stimulus, 0..0)?;
    let Some(mismatch) = playback.compare(attempt.rig, &forgetful, &stimulus, &target, &host)? else { return Ok(None) };
    let mut end = 0;
    let index = fixtures.iter().position(|fixture| {
        end += (part(fixture).count() / image.channels.len()) as u64 + 1;
        mismatch.frame < end
    });
    Ok(Some(match index {
        Some(index @ 1..) => leak(index, mismatch.message),
        _ => Difference::HostBuild(mismatch),
    }))
}
