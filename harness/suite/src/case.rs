//! Runs one case, with its retries, and records it.

use crate::apps::Subject;
use crate::back_to_back::Pair;
use crate::error::{other_application, unknown};
use crate::images::Loaded;
use crate::plan::Work;
use crate::retry::{Attempts, contain};
use crate::trial::Trial;
use crate::{Acquisition, Case, Inject, Link, Suite};
use heartrig_report::{Journal, Outcome};
use heartrig_runner::{Cue, Error, Measurements, Rig};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

type Record = heartrig_report::Case;

/// Time for a probe to come back on the USB bus.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

impl Suite {
    /// Runs a case once its board is free, and adds it to the journal. Any thread may call this.
    pub fn run_case(&self, case: &Case, journal: &Journal, say: &dyn Fn(&str)) -> Result<Record, crate::Error> {
        let unwritten = |error: heartrig_report::Error| crate::Error::Rig(error.to_string());
        journal.declare(self.config.declared(self.subject.name())).map_err(unwritten)?;
        let (record, figures) = match self.prepare(case, say) {
            Ok((loaded, parameters)) => {
                let (record, measured) =
                    case.board.with_rig(&loaded.image, |rig| self.run_on(rig, case, loaded, &parameters));
                let figures = loaded.figures(&record, measured.as_ref());
                (record, Some(figures))
            }
            Err(error) => (Record { message: error.to_string(), ..self.blank_record(case) }, None),
        };
        let figures = figures.map(|image| heartrig_report::Image { elf: self.portable_path(&image.elf), ..image });
        journal.record(self.portable(record.clone()), figures).map_err(unwritten)?;
        Ok(record)
    }

    /// For heartrig's own tests and benchmarks: runs a case, with all its retries, on a rig that
    /// the caller holds. Gives its record and its image's figures.
    #[doc(hidden)]
    pub fn run_case_on(&self, case: &Case, rig: &mut Rig) -> Result<(Record, heartrig_report::Image), crate::Error> {
        let (loaded, parameters) = self.prepare(case, &|_| ())?;
        case.board.given_up.store(false, Relaxed);
        let (record, measured) = self.run_on(rig, case, loaded, &parameters);
        let figures = loaded.figures(&record, measured.as_ref());
        Ok((record, figures))
    }

    /// The case's image, if it can do what the case asks, and the cues that set its parameters.
    pub(crate) fn prepare<'a>(
        &self,
        case: &'a Case,
        say: &dyn Fn(&str),
    ) -> Result<(&'a Loaded, Vec<Cue>), crate::Error> {
        let loaded = case.variant.load(&self.builder, &case.board.spec, self.profile, say)?;
        let (description, path) = (loaded.image.description(), loaded.image.path().display());
        if case.inject == Inject::Dac && !description.injections.iter().any(|name| name == "dac") {
            return Err(crate::Error::Usage(format!("{path} does not offer DAC injection; use --inject memory")));
        }
        if case.link == Link::Serial && description.baud.is_none_or(|baud| baud == 0) {
            return Err(crate::Error::Usage(format!("{path} has no serial link; use --link probe")));
        }
        if let Some(telemetry) = &case.telemetry {
            telemetry.settle(&loaded.image)?;
        }
        let cue = |(name, value): &(String, f32)| match description.parameters.iter().position(|known| known == name) {
            Some(index) => Ok(Cue::Parameter(index, *value)),
            None => Err(unknown("parameter", name, &description.parameters)),
        };
        let cues = self.parameters.iter().map(cue).collect::<Result<_, _>>()?;
        let held = description.acquisition.as_deref().unwrap_or(Acquisition::Blocking.name());
        if let Some(asked) = case.acquisition.filter(|asked| asked.name() != held) {
            return Err(crate::Error::Usage(format!(
                "{path} takes its samples by `{held}` acquisition, not by `{asked}`; give --acquisition {held}, or \
                 another image"
            )));
        }
        match &self.subject {
            Subject::BuiltIn(app) if description.app != app.name() => return Err(other_application(&loaded.image)),
            Subject::BuiltIn(_) if description.detector != case.detector => {
                let (own, asked) = (&description.detector, &case.detector);
                return Err(crate::Error::Usage(format!(
                    "{path} holds the detector `{own}`, and heartrig's model is of `{asked}`; choose it with \
                     --detector or, for an algorithm of your own, rename the application or give a [reference]"
                )));
            }
            Subject::BuiltIn(_) => {}
            Subject::Own(own) => own.prepare(&loaded.image, case.work.fixture())?,
        }
        Ok((loaded, cues))
    }

    pub(crate) fn blank_record(&self, case: &Case) -> Record {
        let (spec, fixture) = (&case.board.spec, case.work.fixture());
        // By way of its digits, so that 0.1 is not recorded as 0.10000000149.
        let as_typed = |value: f32| value.to_string().parse().unwrap_or(value.into());
        Record {
            name: case.name().into(),
            app: self.subject.name().into(),
            detector: case.detector.clone(),
            acquisition: case.acquisition.map(|mode| mode.name().into()),
            fixture: case.work.name().into(),
            board: spec.name.clone(),
            is_virtual: spec.is_virtual,
            drivers: case.variant.drivers.clone(),
            order: case.variant.order,
            inject: case.inject.to_string(),
            link: case.telemetry.as_ref().map_or(case.link.to_string(), |telemetry| telemetry.name().into()),
            parameters: self.parameters.iter().map(|(name, value)| (name.clone(), as_typed(*value))).collect(),
            headline: fixture.and(self.subject.judge()).and_then(|judge| judge.headline()),
            reference: fixture
                .zip(self.subject.judge())
                .map(|(fixture, judge)| judge.reference(fixture))
                .unwrap_or_default(),
            signal_seconds: case.work.seconds(),
            evidence: Some(self.evidence(case)),
            ..Record::default()
        }
    }

    pub(crate) fn run_on(
        &self,
        rig: &mut Rig,
        case: &Case,
        loaded: &Loaded,
        parameters: &[Cue],
    ) -> (Record, Option<Measurements>) {
        let (started, spec) = (Instant::now(), &case.board.spec);
        // A board that is gone would otherwise cost every case all of its pauses.
        let mut attempts = Attempts::new(if case.board.given_up.load(Relaxed) { 0 } else { spec.retries });
        let settled = case.telemetry.as_ref().and_then(|telemetry| telemetry.settle(&loaded.image).ok());
        let image = settled.as_ref().unwrap_or(&loaded.image);
        let (result, mut record, measurements) = loop {
            let mut trial = Trial {
                rig,
                pair: Pair {
                    image,
                    link: case.link,
                    profile: self.profile,
                    controls: spec.kind.map(|kind| &kind.controls),
                },
                subject: &self.subject,
                tolerance: &self.config.tolerance,
                telemetry: case.telemetry.as_deref(),
                outage: matches!(case.work, Work::Outage(_)),
                parameters,
                fixture: None,
                record: self.blank_record(case),
                measurements: None,
            };
            let result = contain(|| match &case.work {
                Work::Fixture(fixture) | Work::Record(fixture) | Work::Outage(fixture) => {
                    trial.play_fixture(fixture, case.inject)
                }
                Work::Session(app, fixtures) => trial.play_session(*app, fixtures),
                Work::Check(check, fixture) => {
                    trial.fixture = fixture.as_deref();
                    (check.run)(&mut trial)
                }
            });
            let (rig_failed, Trial { mut record, measurements, .. }) = (matches!(result, Err(Error::Rig(_))), trial);
            record.acquisition = record.acquisition.or(image.description().acquisition.clone());
            attempts.retried.extend(rig.take_retries().iter().map(ToString::to_string));
            if let Some(evidence) = &mut record.evidence {
                evidence.compiler = crate::evidence::compiler(loaded.image.elf());
                // A noisy loop widens it.
                evidence
                    .tolerances
                    .extend(record.analog.iter().map(|own| ("dac_from_line_codes".into(), own.tolerance_codes)));
                evidence.hardware = rig.identity().map(crate::evidence::hardware);
            }
            let settled = attempts.settle(result);
            // probe-rs caches the probe's registers, so in the same session one garbled write could
            // repeat a failure. Closing talks to the board too, and its result changes nothing.
            if rig_failed || settled.is_none() {
                _ = contain(|| {
                    rig.disconnect();
                    Ok(())
                });
            }
            match settled {
                Some(result) => {
                    case.board.given_up.store(rig_failed, Relaxed);
                    break (result, record, measurements);
                }
                None if rig_failed => rig.pause(RETRY_PAUSE),
                None => {}
            }
        };

        (record.outcome, record.message) = match (result, case.work.fixture()) {
            (Ok(()), Some(fixture)) => self.judge(fixture, case.inject, loaded.image.description(), &mut record),
            (Ok(()), None) => (Outcome::Pass, String::new()),
            (Err(Error::Firmware(cause)), _) => (Outcome::Fail, cause.to_string()),
            (Err(error @ Error::Stopped), _) => (Outcome::Skipped, error.to_string()),
            (Err(error), _) => (Outcome::Error, error.to_string()),
        };
        let traffic = rig.take_traffic();
        record.probe = heartrig_report::Traffic { calls: traffic.calls, bytes: traffic.bytes };
        record.retries = attempts.retried;
        record.retries.extend((traffic.resent > 0).then(|| format!("serial frames sent again: {}", traffic.resent)));
        record.wall_seconds = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;
        // Figures that came over a failing rig are not to be trusted.
        let measurements = measurements.filter(|_| record.outcome != Outcome::Error);
        (record, measurements)
    }
}
