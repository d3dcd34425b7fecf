//! Scores beats: a whole WFDB database, or one case against its thresholds.

mod detect;
mod write;

use crate::{Error, Observer, Options};
use heartrig_recording::{Comparison, LabelledRecord};
use heartrig_report::{DatabaseScore, RecordScore};
use heartrig_results::{BeatCounts, BeatScore};
use std::path::PathBuf;
use std::sync::Arc;

/// The options of `heartrig score`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scoring {
    /// The database's folder.
    pub database: PathBuf,
    /// The extension of its reference annotations.
    pub reference: String,
    /// The seconds at each record's start that are not scored.
    pub learning_s: f64,
    /// The extension of annotation files to score in place of a detector.
    pub annotator: Option<String>,
    /// The detector.
    pub detector: Option<String>,
    /// The board that runs it, in place of the host.
    pub board: Option<String>,
    /// The variant on that board, in place of the first.
    pub variant: Option<String>,
    /// The channel that it sees, by name or position.
    pub channel: Option<String>,
    /// Its parameters, by name.
    pub parameters: Vec<(String, f32)>,
    /// The folder and the extension under which to write its beats.
    pub write: Option<(PathBuf, String)>,
    /// As [`Options::config`].
    pub config: Option<PathBuf>,
}

impl Scoring {
    /// The default detector on the host, with EC57's five minutes of learning.
    pub fn new(database: PathBuf) -> Self {
        Self {
            database,
            reference: "atr".into(),
            learning_s: 300.0,
            annotator: None,
            detector: None,
            board: None,
            variant: None,
            channel: None,
            parameters: Vec::new(),
            write: None,
            config: None,
        }
    }

    /// Scores every record. It blocks, and must not be called from asynchronous code.
    pub fn run(&self, observer: Arc<dyn Observer>) -> Result<DatabaseScore, Error> {
        self.check()?;
        let records = LabelledRecord::load_all(&self.database, &self.reference)?;
        let learning_s = self.learning_s;
        if records.iter().all(|record| record.compare(&[], learning_s).missed.is_empty()) {
            return Err(Error::Usage(format!(
                "{} has no reference beat after the first {learning_s} s; give a shorter --learning",
                self.database.display()
            )));
        }
        let files = self.write.as_ref().map(|(out, extension)| write::plan(out, extension, &self.reference, &records));
        let files = files.transpose()?.unwrap_or_default();
        let (subject, beats) = match (&self.annotator, &self.board) {
            (Some(annotator), _) => {
                let beats = records.iter().map(|record| record.beats_of(annotator));
                (format!("the .{annotator} files"), beats.collect::<Result<_, _>>()?)
            }
            (None, None) => detect::on_host(self, &records)?,
            (None, Some(board)) => detect::on_board(self, board, &records, observer)?,
        };
        for ((path, record), beats) in files.iter().zip(&records).zip(&beats) {
            write::create(path, &record.annotation_file(beats))?;
        }

        let mut score = DatabaseScore { subject, learning_s, records: Vec::new(), gross: BeatCounts::default() };
        for (record, beats) in records.iter().zip(&beats) {
            let counts = counts(&record.compare(beats, learning_s));
            score.gross.true_positives += counts.true_positives;
            score.gross.false_negatives += counts.false_negatives;
            score.gross.false_positives += counts.false_positives;
            score.records.push(RecordScore { name: record.name().into(), counts });
        }
        Ok(score)
    }

    fn check(&self) -> Result<(), Error> {
        if !self.learning_s.is_finite() || self.learning_s < 0.0 {
            return Err(Error::Usage(format!("--learning {} is out of range: give seconds from 0", self.learning_s)));
        }
        let written = self.write.as_ref().map(|(_, extension)| extension);
        let mut extensions = [Some(&self.reference), self.annotator.as_ref(), written].into_iter().flatten();
        let plain = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        extensions.find(|extension| !plain(extension)).map_or(Ok(()), |odd| {
            Err(Error::Usage(format!("`{odd}` is no annotator's name: give letters, digits or _, such as qrs")))
        })
    }

    fn options(&self) -> Options {
        Options {
            detectors: Vec::from_iter(self.detector.clone()),
            parameters: self.parameters.clone(),
            config: self.config.clone(),
            ..Options::default()
        }
    }
}

pub(crate) fn counts(comparison: &Comparison) -> BeatCounts {
    BeatCounts {
        true_positives: comparison.matched,
        false_negatives: comparison.missed.len(),
        false_positives: comparison.false_detections.len(),
    }
}

/// Each way in which a case falls under its thresholds.
pub(crate) fn shortfalls(score: &BeatScore) -> impl Iterator<Item = String> {
    let shares = [
        ("sensitivity", score.sensitivity, score.min_sensitivity, "missed", &score.missed),
        ("positive predictivity", score.predictivity, score.min_predictivity, "false", &score.false_detections),
    ];
    shares.into_iter().filter_map(|(name, share, least, fault, times)| {
        let (share, least, count, first) = (share?, least?, times.len(), times.first()?);
        (share < least).then(|| {
            format!("the {name} is {share:.2} %, under {least} % ({count} {fault}, the first at {first:.2} s)")
        })
    })
}
