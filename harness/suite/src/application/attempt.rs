//! One attempt at a case: what it works with, and what it leaves.

use crate::checks::{Criteria, timing};
use crate::config::Tolerance;
use crate::play::{Playback, cues_of, outputs};
use heartrig_boards::Controls;
use heartrig_recording::Fixture;
use heartrig_results::{Case, Values};
use heartrig_runner::{Cue, Cues, Description, Error, Event, Measurements, Rig, Target};

/// What a scripted check is given. A check that fails is run again with a new one, as only a failure
/// that repeats is the firmware's.
pub struct Attempt<'a> {
    /// The board, for a script that boots it in its own way or speaks on its serial port.
    pub rig: &'a mut Rig,
    /// The image, and how the run plays it.
    pub playback: Playback<'a>,
    /// The case's entry in the results. A script may add to `measured`, `notes` and `weakened`.
    pub record: Case,
    /// The stack and cycles that the case adds to its image's figures.
    pub measurements: Option<Measurements>,
    pub(crate) controls: Option<&'static Controls>,
    pub(crate) tolerance: &'a Tolerance,
    /// The cues that set the run's parameters, which go before any sample.
    pub(crate) parameters: &'a [Cue],
    pub(crate) fixture: Option<&'a Fixture>,
}

impl<'a> Attempt<'a> {
    /// What the image says of itself.
    pub fn image(&self) -> &'a Description {
        self.playback.image.description()
    }

    /// The run's first fixture with a reference, or else its first, with the limits that go with it.
    pub fn criteria(&self) -> Result<Criteria<'a>, Error> {
        let fixture = self.fixture.ok_or_else(|| Error::input("this check needs a fixture; add one of its kind"))?;
        Ok(Criteria { fixture, tolerance: self.tolerance, outputs: &self.image().outputs })
    }

    /// That fixture, as the image's ADC would see it.
    pub fn fixture_cues(&self) -> Result<Cues<'static>, Error> {
        cues_of(self.criteria()?.fixture, self.image())
    }

    /// The board's button and LEDs.
    pub fn controls(&self) -> Result<&'static Controls, Error> {
        self.controls.ok_or_else(|| Error::input("this board's pins are not known; give it a `kind`"))
    }

    /// Resets the target, sets the run's parameters, and has `script` drive it by memory injection.
    /// Its stack and cycles then become the case's, and a task that outlasted its period is an error.
    pub fn with_target<T>(&mut self, script: impl FnOnce(&mut Target) -> Result<T, Error>) -> Result<T, Error> {
        let mut target = self.playback.start(self.rig, 0..0)?;
        target.play(Box::new(self.parameters.iter().copied().map(Ok)), &mut |_| ())?;
        let result = script(&mut target)?;
        self.measurements = Some(self.playback.finish(target)?);
        self.check_deadlines().map(|()| result)
    }

    /// Plays `cues` from a reset, and gives each output's last value, or all its times. They are recorded too.
    pub fn play(&mut self, cues: impl IntoIterator<Item = Cue>) -> Result<Values, Error> {
        let mut events = Vec::new();
        self.with_target(|target| target.play(Box::new(cues.into_iter().map(Ok)), &mut |event| events.push(event)))?;
        let outputs = self.outputs(&events);
        self.record.measured.extend(outputs.clone());
        Ok(outputs)
    }

    /// Each output's last value, or all its times, after these events.
    pub fn outputs(&self, events: &[Event]) -> Values {
        outputs::values(events, self.image())
    }

    /// Fails if, by [`measurements`](Self::measurements), a task outlasted its period.
    pub fn check_deadlines(&self) -> Result<(), Error> {
        let Some(measured) = &self.measurements else { return Ok(()) };
        timing::check_deadlines(measured, self.image(), self.record.is_virtual)
    }
}
