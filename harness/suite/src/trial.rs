//! One attempt at a case.

use crate::apps::{Application, Subject};
use crate::back_to_back::{Pair, Stimulus};
use crate::config::Tolerance;
use crate::pins::Controls;
use crate::plot::Plotter;
use crate::{Inject, outputs};
use heartrig_recording::Fixture;
use heartrig_runner::{Cue, Cues, Error, Measurements, Rig, Transcript};

/// What an attempt works with, and what it leaves.
pub struct Trial<'a> {
    pub rig: &'a mut Rig,
    pub pair: Pair<'a>,
    pub subject: &'a Subject,
    pub tolerance: &'a Tolerance,
    /// None on a board that is known only by its chip, where no check is planned.
    pub controls: Option<&'a Controls>,
    /// The cues that set the parameters, which go before any sample.
    pub parameters: &'a [Cue],
    pub record: heartrig_report::Case,
    pub measurements: Option<Measurements>,
}

fn unreadable(error: heartrig_recording::Error) -> Error {
    Error::Input(error.to_string())
}

/// A fixture as an ADC at `rate_hz` would see it.
pub fn cues_of(fixture: &Fixture, rate_hz: f64) -> Result<Cues<'static>, Error> {
    Ok(Box::new(fixture.codes(rate_hz).map_err(unreadable)?.map(|code| code.map(Cue::Sample).map_err(unreadable))))
}

impl Trial<'_> {
    /// Fills in the outputs of all three versions, and holds the target to the other two.
    pub fn play_fixture(&mut self, fixture: &Fixture, inject: Inject) -> Result<(), Error> {
        let (rate, parameters) = (self.pair.image.description().rate, self.parameters);
        let mut codes = fixture.codes(rate).map_err(unreadable)?;
        codes.by_ref().try_for_each(|code| code.map(drop)).map_err(unreadable)?;
        if codes.clipped() > 0 {
            self.record.notes.push(format!("{} samples are clipped at the ADC's range", codes.clipped()));
        }

        let first = || parameters.iter().copied().map(Ok);
        let sent = || Ok(Box::new(first().chain(cues_of(fixture, rate)?)) as Cues);
        let (target, captured) = match inject {
            Inject::Memory => {
                let (target, measurements) = self.pair.on_target(self.rig, sent()?, 0..0)?;
                self.measurements = Some(measurements);
                (target, None)
            }
            Inject::Dac => self.play_through_dac(&sent).map(|(target, captured)| (target, Some(captured)))?,
        };
        let seen = || match &captured {
            Some(codes) => Ok(Box::new(first().chain(codes.iter().map(|&code| Ok(Cue::Sample(code))))) as Cues),
            None => sent(),
        };
        self.record.measured = outputs::values(&target.events, self.pair.image.description());
        match self.subject {
            Subject::BuiltIn(app) => self.compare(*app, &seen, &target),
            Subject::Own(own) => own.compare(self, fixture, &seen, captured.is_some(), &target),
        }
    }

    /// `seen` gives the codes that the target's algorithm got.
    fn compare(&mut self, app: &dyn Application, seen: Stimulus, target: &Transcript) -> Result<(), Error> {
        let (description, detector) = (self.pair.image.description(), self.record.detector.clone());
        let model = || app.model(&detector);
        let mut plotter = Plotter::new(model(), description, app.drawing(&detector), self.record.signal_seconds);
        let host = Transcript::of_model(&mut plotter, description.channels.len(), seen()?, 0..0)?;
        self.record.plot = Some(plotter.finish(&self.record, &host, target));
        self.record.host = outputs::values(&host.events, description);
        self.record.double = app.double(&detector, seen()?)?;
        let mismatch = self.pair.compare(self.rig, &model, seen, target, &host)?.map(|mismatch| mismatch.message);
        let cause = mismatch.or_else(|| app.against_double(&self.record.measured, &self.record.double));
        cause.map_or(Ok(()), |cause| Err(Error::Firmware(cause)))
    }
}
