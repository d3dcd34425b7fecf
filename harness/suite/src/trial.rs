//! One attempt at a case.

use crate::apps::{Algorithm, Subject};
use crate::back_to_back::{Pair, Stimulus};
use crate::config::Tolerance;
use crate::pins::Controls;
use crate::plot::Plotter;
use crate::telemetry::Telemetry;
use crate::{Inject, outputs};
use heartrig_recording::Fixture;
use heartrig_runner::{Cue, Cues, Description, Error, Measurements, Rig, Transcript};

/// What an attempt works with, and what it leaves.
pub struct Trial<'a> {
    pub rig: &'a mut Rig,
    pub pair: Pair<'a>,
    pub subject: &'a Subject,
    pub tolerance: &'a Tolerance,
    /// How the image sends its results, if it is to.
    pub telemetry: Option<&'a Telemetry>,
    /// Whether the receiver goes away for a while.
    pub outage: bool,
    /// The cues that set the parameters, which go before any sample.
    pub parameters: &'a [Cue],
    /// For a check: the first fixture with a reference, or else the first.
    pub fixture: Option<&'a Fixture>,
    pub record: heartrig_report::Case,
    pub measurements: Option<Measurements>,
}

fn unreadable(error: heartrig_recording::Error) -> Error {
    Error::input(error.to_string())
}

/// A fixture as an image's ADC would see it, with the channels in turn.
pub fn cues_of(fixture: &Fixture, image: &Description) -> Result<Cues<'static>, Error> {
    let channels = (0..image.channels.len()).map(|channel| fixture.channel_codes(channel, image.rate));
    let (mut channels, mut turn) = (channels.collect::<Result<Vec<_>, _>>().map_err(unreadable)?, 0);
    Ok(Box::new(std::iter::from_fn(move || {
        let code = channels[turn].next();
        turn = if turn + 1 == channels.len() { 0 } else { turn + 1 };
        code.map(|code| code.map(Cue::Sample).map_err(unreadable))
    })))
}

impl Trial<'_> {
    pub fn controls(&self) -> Result<&'static Controls, Error> {
        self.pair.controls.ok_or_else(|| Error::input("this board's pins are not known"))
    }

    /// Fills in the outputs of all three versions, and holds the target to the other two.
    pub fn play_fixture(&mut self, fixture: &Fixture, inject: Inject) -> Result<(), Error> {
        let (image, parameters, mut clipped) = (self.pair.image.description(), self.parameters, 0);
        for channel in 0..image.channels.len().min(fixture.channels()) {
            let mut codes = fixture.channel_codes(channel, image.rate).map_err(unreadable)?;
            codes.by_ref().try_for_each(|code| code.map(drop)).map_err(unreadable)?;
            clipped += codes.clipped();
        }
        if clipped > 0 {
            self.record.notes.push(format!("{clipped} samples are clipped at the ADC's range"));
        }
        if fixture.channels() < image.channels.len() {
            self.record.notes.push("the fixture has fewer channels than the image, so its last one is repeated".into());
        }

        let first = || parameters.iter().copied().map(Ok);
        let sent = || Ok(Box::new(first().chain(cues_of(fixture, image)?)) as Cues);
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
            Subject::BuiltIn(app) => {
                app.algorithm().map_or(Ok(()), |algorithm| self.compare(algorithm, &seen, &target))?
            }
            Subject::Own(own) => own.compare(self, fixture, &seen, captured.is_some(), &target)?,
        }
        self.check_deadlines()
    }

    /// `seen` gives the codes that the target's algorithm got.
    fn compare(&mut self, app: &dyn Algorithm, seen: Stimulus, target: &Transcript) -> Result<(), Error> {
        let (description, detector) = (self.pair.image.description(), self.record.detector.clone());
        let model = || app.model(&detector);
        let mut plotter = Plotter::new(model(), description, app.drawing(&detector), self.record.signal_seconds);
        let host = Transcript::of_model(&mut plotter, description.channels.len(), seen()?, 0..0)?;
        let mut plot = plotter.finish(&self.record, &host, target);
        plot.stages.extend(app.traces(&host.events, self.record.signal_seconds));
        self.record.plot = Some(plot);
        self.record.host = outputs::values(&host.events, description);
        app.derive(&host.events, seen, &mut self.record.host)?;
        app.derive(&target.events, seen, &mut self.record.measured)?;
        self.record.double = app.double(&detector, seen()?)?;
        let mismatch = self.pair.compare(self.rig, &model, seen, target, &host)?.map(|mismatch| mismatch.message);
        let cause = mismatch.or_else(|| app.against_double(&self.record.measured, &self.record.double));
        cause.map_or(Ok(()), |cause| Err(Error::firmware(cause)))
    }

    /// Memory injection has no pace, so each task's longest call is held to its period.
    pub fn check_deadlines(&self) -> Result<(), Error> {
        let Some(measured) = &self.measurements else { return Ok(()) };
        for (task, cycles) in self.pair.image.description().tasks.iter().zip(&measured.tasks) {
            let period = task.rate_hz.map_or(f64::INFINITY, |hertz| f64::from(measured.clock_hz) / hertz);
            if measured.clock_hz > 0 && f64::from(cycles.max) > period {
                let (name, worst, sample) = (&task.name, cycles.max, cycles.max_frame);
                let estimate = if self.record.is_virtual { " (an estimate)" } else { "" };
                // The count stands apart, as on silicon it need not repeat.
                return Err(Error::firmware(format!(
                    "`{name}` missed its deadline of {period:.0} cycles\nit took {worst} cycles{estimate} at sample {sample}"
                )));
            }
        }
        crate::dac::check_missed(measured)
    }
}
