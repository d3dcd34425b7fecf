//! The options of `heartrig score`.

use crate::error::Error;
use crate::plan::Options;
use std::path::PathBuf;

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

    pub(super) fn check(&self) -> Result<(), Error> {
        if !self.learning_s.is_finite() || self.learning_s < 0.0 {
            return Err(Error::Options(format!("--learning {} is out of range: give seconds from 0", self.learning_s)));
        }
        let written = self.write.as_ref().map(|(_, extension)| extension);
        let mut extensions = [Some(&self.reference), self.annotator.as_ref(), written].into_iter().flatten();
        let plain = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        extensions.find(|extension| !plain(extension)).map_or(Ok(()), |odd| {
            Err(Error::Options(format!("`{odd}` is no annotator's name: give letters, digits or _, such as qrs")))
        })
    }

    pub(super) fn options(&self) -> Options {
        Options {
            detectors: Vec::from_iter(self.detector.clone()),
            parameters: self.parameters.clone(),
            config: self.config.clone(),
            ..Options::default()
        }
    }
}
