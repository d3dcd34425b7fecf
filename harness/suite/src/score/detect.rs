//! Finds the beats of every record, on the host or on a board.

use super::Scoring;
use crate::apps::ecg::detectors::{Facts, finder};
use crate::config::Config;
use crate::error::unknown;
use crate::plan::{Work, check_parameters, choose_application};
use crate::{Error, Observer, Options, Suite, outputs};
use heartrig_dsp::ecg;
use heartrig_recording::{Fixture, LabelledRecord, ReadOptions};
use heartrig_report::Journal;
use heartrig_results::{Outcome, Value};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Who found the beats, and each record's in seconds.
type Found = (String, Vec<Vec<f64>>);

/// What the host needs of an application's description when there is no image.
#[derive(serde::Deserialize)]
struct Description {
    rate: f64,
    parameters: Vec<String>,
}

fn subject(scoring: &Scoring, detector: &str, place: &str) -> String {
    let settings: String = scoring.parameters.iter().map(|(name, value)| format!(", {name}={value}")).collect();
    let channel = scoring.channel.as_ref().map(|channel| format!(", channel {channel}")).unwrap_or_default();
    format!("{detector} on {place}{settings}{channel}")
}

pub fn on_host(scoring: &Scoring, records: &[LabelledRecord]) -> Result<Found, Error> {
    let (_, detector) = choose_application(None, scoring.detector.as_deref())?;
    check_parameters(&scoring.parameters)?;
    let Description { rate, parameters } =
        toml::from_str(&[ecg::DESCRIPTION, Facts::of(&detector).description].concat())
            .map_err(|error| Error::Usage(error.to_string()))?;
    if let Some((name, _)) = scoring.parameters.iter().find(|(name, _)| !parameters.contains(name)) {
        return Err(unknown("parameter", name, &parameters));
    }
    let beats = |record: &LabelledRecord| {
        let mut find = finder(&detector, scoring.parameters.last().map(|(_, value)| *value));
        let mut frames = Vec::new();
        record.play(scoring.channel.clone(), rate, |codes| find(codes, &mut frames))?;
        Ok(frames.into_iter().map(|frame| outputs::seconds(frame, rate)).collect())
    };
    Ok((subject(scoring, &detector, "the host"), side_by_side(records, beats)?))
}

/// Each record is a case like any other, held to the host's results bit for bit.
pub fn on_board(
    scoring: &Scoring,
    board: &str,
    records: &[LabelledRecord],
    observer: Arc<dyn Observer>,
) -> Result<Found, Error> {
    let variant = scoring.variant.clone().unwrap_or(Config::find(scoring.config.as_deref())?.first_variant());
    let options = Options { boards: vec![board.into()], drivers: vec![variant], ..scoring.options() };
    let read = ReadOptions { channel: scoring.channel.clone(), ..ReadOptions::default() };
    let open = |record: &LabelledRecord| Fixture::from_recording(record.header(), &read, None);
    let works = || side_by_side(records, |record| Ok(Work::Record(open(record)?.into())));
    let suite = Arc::new(Suite::plan_with(&options, works)?);
    let journal = Journal::create(&suite.out().join("score"), None).map_err(|error| Error::Rig(error.to_string()))?;
    let journal = Arc::new(journal);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
    runtime.map_err(|error| Error::Rig(error.to_string()))?.block_on(suite.clone().run(journal.clone(), observer))?;

    let results = journal.results();
    let beats = |planned: &crate::Case| {
        let name = planned.name();
        let case = results.cases.iter().find(|case| case.name == name);
        let case = case.ok_or_else(|| Error::Rig(format!("{name} left no result")))?;
        match (case.outcome, case.measured.get("beats")) {
            (Outcome::Pass, Some(Value::Times(beats))) => Ok(beats.clone()),
            (Outcome::Pass, _) => Err(Error::Firmware(format!("{name} reports no beats"))),
            (Outcome::Fail, _) => Err(Error::Firmware(format!("{name}: {}", case.message))),
            _ => Err(Error::Rig(format!("{name}: {}", case.message))),
        }
    };
    let detector = suite.cases().first().map(|case| case.detector.as_str()).filter(|name| !name.is_empty());
    Ok((
        subject(scoring, detector.unwrap_or(suite.subject.name()), board),
        suite.cases().iter().map(beats).collect::<Result<_, _>>()?,
    ))
}

/// Works on the records with every core, and gives the results in order, or the first error.
fn side_by_side<T: Send>(
    records: &[LabelledRecord],
    work: impl Fn(&LabelledRecord) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let next = AtomicUsize::new(0);
    let take = || {
        let index = next.fetch_add(1, Relaxed);
        // After an error no other record is begun.
        Some((index, work(records.get(index)?).inspect_err(|_| next.store(records.len(), Relaxed))))
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut done: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..cores).map(|_| scope.spawn(|| std::iter::from_fn(take).collect::<Vec<_>>())).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
