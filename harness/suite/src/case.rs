//! Runs one case, and gives its verdict.

use crate::back_to_back::Pair;
use crate::images::Loaded;
use crate::{Case, Suite, outputs};
use heartrig_report::{Journal, Outcome};
use heartrig_runner::{Cue, Cues, Error, Measurements, Rig};
use std::time::Instant;

type Record = heartrig_report::Case;

impl Suite {
    /// Runs a case once its board is free, and adds it to the journal. Any thread may call this.
    pub fn run_case(&self, case: &Case, journal: &Journal, say: &dyn Fn(&str)) -> Result<Record, crate::Error> {
        let spec = &case.board.spec;
        let mut record = Record {
            name: case.name().into(),
            app: self.app.name().into(),
            detector: self.detector.clone(),
            fixture: case.fixture.name().into(),
            board: spec.name.clone(),
            is_virtual: spec.is_virtual,
            drivers: case.variant.drivers.clone(),
            inject: "memory".into(),
            link: "probe".into(),
            headline: Some(self.app.headline()),
            reference: self.app.reference(&case.fixture),
            signal_seconds: case.fixture.seconds(),
            ..Record::default()
        };
        let figures = match case.variant.load(&self.builder, spec, say) {
            Ok(loaded) => {
                let measured = case.board.with_rig(&loaded.image, |rig| self.run_on(rig, case, loaded, &mut record));
                Some(loaded.figures(&record, measured.as_ref()))
            }
            Err(error) => {
                record.message = error.to_string();
                None
            }
        };
        journal.record(record.clone(), figures).map_err(|error| crate::Error::Rig(error.to_string()))?;
        Ok(record)
    }

    fn run_on(&self, rig: &mut Rig, case: &Case, loaded: &Loaded, record: &mut Record) -> Option<Measurements> {
        let started = Instant::now();
        let mut measurements = None;
        (record.outcome, record.message) = match self.play(rig, case, loaded, record, &mut measurements) {
            Ok(()) => self.judge(case, record),
            Err(Error::Firmware(message)) => (Outcome::Fail, message),
            Err(error) => {
                rig.disconnect();
                (Outcome::Error, error.to_string())
            }
        };
        let traffic = rig.take_traffic();
        record.probe = heartrig_report::Traffic { calls: traffic.calls, bytes: traffic.bytes };
        record.wall_seconds = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;
        measurements
    }

    /// Fills in the outputs of all three versions, and holds the target to the host's bits.
    fn play(
        &self,
        rig: &mut Rig,
        case: &Case,
        loaded: &Loaded,
        record: &mut Record,
        measurements: &mut Option<Measurements>,
    ) -> Result<(), Error> {
        let description = loaded.image.description();
        let unreadable = |error: heartrig_recording::Error| Error::Input(error.to_string());
        let codes = || case.fixture.codes(description.rate).map_err(unreadable);
        let stimulus = || Ok(Box::new(codes()?.map(move |code| code.map(Cue::Sample).map_err(unreadable))) as Cues);
        let pair = Pair { image: &loaded.image, model: &|| self.app.model(&self.detector) };

        let mut counted = codes()?;
        let cues = counted.by_ref().map(|code| code.map(Cue::Sample).map_err(unreadable));
        record.double = self.app.double(&self.detector, Box::new(cues))?;
        if counted.clipped() > 0 {
            record.notes.push(format!("{} samples are clipped at the ADC's range", counted.clipped()));
        }
        let host = pair.on_host(&stimulus, 0..0)?;
        record.host = outputs::values(&host.events, description);
        let (target, measured) = pair.on_target(rig, stimulus()?, 0..0)?;
        record.measured = outputs::values(&target.events, description);
        *measurements = Some(measured);
        pair.compare(rig, &stimulus, &target, &host)?;
        self.app.against_double(&record.measured, &record.double).map_or(Ok(()), |cause| Err(Error::Firmware(cause)))
    }

    /// Holds the outputs to the fixture's reference. Only this check can be expected to fail.
    fn judge(&self, case: &Case, record: &mut Record) -> (Outcome, String) {
        if record.reference.is_empty() {
            record
                .notes
                .push("it has no independent reference: only the target's agreement with the host is checked".into());
        }
        let miss = self.app.against_reference(&record.measured, &case.fixture, &self.config.tolerance);
        match (miss, case.fixture.expected_failure(&self.detector)) {
            (None, None) => (Outcome::Pass, String::new()),
            (Some(miss), None) => (Outcome::Fail, miss),
            (Some(miss), Some(reason)) => (Outcome::ExpectedFailure, format!("{miss}. {reason}")),
            (None, Some(reason)) => {
                let mend = format!("remove `{}` from the fixture's [expected_failures]", self.detector);
                (Outcome::Fail, format!("unexpected pass: {mend} if this no longer holds: {reason}"))
            }
        }
    }
}
