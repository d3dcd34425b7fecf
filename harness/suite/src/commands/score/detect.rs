//! Finds the beats of every record, on the host or on a board.

use super::options::Scoring;
use crate::application::Catalog;
use crate::config::Config;
use crate::error::Error;
use crate::plan::{Case, Options, Plan, Playlist, Work, check_parameters};
use crate::play::outputs;
use crate::schedule::{Observer, Suite};
use heartrig_recording::{Fixture, LabelledRecord, ReadOptions};
use heartrig_report::Journal;
use heartrig_results::{Outcome, Value};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Who found the beats, and each record's in seconds.
type Found = (String, Vec<Vec<f64>>);

fn subject(scoring: &Scoring, detector: &str, place: &str) -> String {
    let settings: String = scoring.parameters.iter().map(|(name, value)| format!(", {name}={value}")).collect();
    let channel = scoring.channel.as_ref().map(|channel| format!(", channel {channel}")).unwrap_or_default();
    format!("{detector} on {place}{settings}{channel}")
}

pub fn on_host(scoring: &Scoring, catalog: &Catalog, records: &[LabelledRecord]) -> Result<Found, Error> {
    let application = catalog.find(None, scoring.detector.as_deref())?;
    let name = application.detector().unwrap_or(application.name());
    check_parameters(&scoring.parameters)?;
    let new_finder = application.builds().and_then(|builds| builds.beat_finder);
    let new_finder = new_finder.ok_or_else(|| Error::Options(format!("`{name}` needs a board; give --board")))?;
    let beats = |record: &LabelledRecord| {
        let mut finder = new_finder(&scoring.parameters)?;
        let mut frames = Vec::new();
        record.play(scoring.channel.clone(), finder.rate_hz, |codes| (finder.find)(codes, &mut frames))?;
        Ok(frames.into_iter().map(|frame| outputs::seconds(frame, finder.rate_hz)).collect())
    };
    Ok((subject(scoring, name, "the host"), side_by_side(records, beats)?))
}

/// Each record is a case like any other, checked against the host's results bit for bit.
pub fn on_board(
    scoring: &Scoring,
    catalog: &Catalog,
    board: &str,
    records: &[LabelledRecord],
    observer: Arc<dyn Observer>,
) -> Result<Found, Error> {
    let variant = scoring.variant.clone().unwrap_or(Config::find(scoring.config.as_deref())?.first_variant());
    let options = Options { boards: vec![board.into()], drivers: vec![variant], ..scoring.options() };
    let read = ReadOptions { channel: scoring.channel.clone(), ..ReadOptions::default() };
    let open = |record: &LabelledRecord| Fixture::from_recording(record.header(), &read, None);
    let works = || side_by_side(records, |record| Ok(Work::Record(open(record)?.into())));
    let suite = Arc::new(Suite::from(Plan::new(&options, catalog, Playlist::Own(&works))?));
    let journal = Arc::new(Journal::create(&suite.out().join("score"), None)?);
    suite.clone().run_blocking(journal.clone(), observer)?;

    let results = journal.results();
    let beats = |planned: &Case| {
        let case = planned.name().to_owned();
        let Some(record) = results.cases.iter().find(|record| record.name == case) else {
            return Err(Error::CaseUnfinished { case, message: "it left no result".into() });
        };
        match (record.outcome, record.measured.get("beats")) {
            (Outcome::Pass, Some(Value::Times(beats))) => Ok(beats.clone()),
            (Outcome::Pass, _) => Err(Error::CaseFailed { case, message: "it reports no beats".into() }),
            (Outcome::Fail, _) => Err(Error::CaseFailed { case, message: record.message.clone() }),
            _ => Err(Error::CaseUnfinished { case, message: record.message.clone() }),
        }
    };
    let application = suite.cases().first().map(|case| &case.application);
    let name = application.map_or("nothing", |application| application.detector().unwrap_or(application.name()));
    let board = suite.cases().first().map_or(board.into(), |case| case.board.spec.title());
    Ok((subject(scoring, name, &board), suite.cases().iter().map(beats).collect::<Result<_, _>>()?))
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
