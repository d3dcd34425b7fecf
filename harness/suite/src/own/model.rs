//! `[reference]` in `heartrig.toml`: the user's model, as a command or as files of its outputs.

use super::Changes;
use super::tolerance::OutputTolerance;
use crate::back_to_back::Stimulus;
use crate::config::Config;
use crate::error::{Error, unknown};
use crate::shell;
use crate::trial::cues_of;
use heartrig_recording::{Fixture, OutputTable};
use heartrig_runner::{Cue, Description, OutputKind};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::io::{BufWriter, Seek, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use toml::Spanned;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReferenceConfig {
    command: Option<String>,
    expected: Option<String>,
    timeout_s: Option<NonZeroU32>,
    #[serde(default)]
    outputs: BTreeMap<String, OutputTolerance>,
}

/// The outputs that are compared, by name.
type Expected = Arc<BTreeMap<String, Changes>>;

pub struct Model {
    given: ReferenceConfig,
    folder: PathBuf,
    parameters: Vec<(String, f32)>,
    /// By fixture and by what the image describes, as variants and boards share a model's results.
    known: Mutex<BTreeMap<String, Result<Expected, Error>>>,
}

impl Model {
    pub fn new(given: &Spanned<ReferenceConfig>, config: &Config, parameters: &[(String, f32)]) -> Result<Self, Error> {
        if given.get_ref().command.is_some() == given.get_ref().expected.is_some() {
            return Err(config.mistake(given.span(), "give [reference] either a `command` or `expected` files"));
        }
        let (given, folder) = (given.get_ref().clone(), config.folder());
        Ok(Self { given, folder, parameters: parameters.into(), known: Mutex::default() })
    }

    /// An output without a table must be equal.
    pub fn tolerance(&self, output: &str) -> OutputTolerance {
        self.given.outputs.get(output).copied().unwrap_or_default()
    }

    pub fn limits(&self) -> Vec<(String, f64)> {
        let named = |(name, limits): (&String, &OutputTolerance)| {
            limits.stated().map(|(what, limit)| (format!("{name}_from_model_{what}"), limit))
        };
        self.given.outputs.iter().flat_map(named).collect()
    }

    /// Its outputs for a fixture's own codes.
    pub fn of_fixture(&self, fixture: &Fixture, image: &Description) -> Result<Expected, Error> {
        let key = format!("{:?}", (fixture.name(), image.rate, &image.outputs));
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(key).or_insert_with(|| self.run(fixture, image, &|| cues_of(fixture, image))).clone()
    }

    /// Its outputs for any codes. A file cannot follow them, and stays the fixture's.
    pub fn run(&self, fixture: &Fixture, image: &Description, codes: Stimulus) -> Result<Expected, Error> {
        let Some(line) = &self.given.command else {
            let path = self.given.expected.as_deref().unwrap_or_default().replace("{fixture}", fixture.name());
            return self.read(&self.folder.join(path), image).map_err(Error::Usage);
        };
        let unwritten = |error: std::io::Error| Error::Rig(format!("cannot write a temporary file: {error}"));
        let mut input = BufWriter::new(tempfile::tempfile().map_err(unwritten)?);
        writeln!(input, "{}", image.channels.join(",")).map_err(unwritten)?;
        let mut ends = (1..=image.channels.len()).cycle().map(|place| place == image.channels.len());
        for cue in codes().map_err(|error| Error::Usage(error.to_string()))? {
            if let Cue::Sample(code) = cue.map_err(|error| Error::Usage(error.to_string()))? {
                write!(input, "{code}{}", if ends.next() == Some(true) { '\n' } else { ',' }).map_err(unwritten)?;
            }
        }
        input.rewind().map_err(unwritten)?;

        let mut command = shell::command(line, &self.folder);
        command.stdin(input.into_parts().0);
        command.env("HEARTRIG_RATE", image.rate.to_string()).env("HEARTRIG_FIXTURE", fixture.name());
        for (name, value) in &self.parameters {
            command.env(format!("HEARTRIG_PARAMETER_{}", name.to_uppercase()), value.to_string());
        }
        let output = tempfile::NamedTempFile::new().map_err(unwritten)?;
        let limit = Duration::from_secs(self.given.timeout_s.map_or(600, |seconds| seconds.get().into()));
        let about = format!("on {}, the reference command `{line}`", fixture.name());
        shell::finish(&mut command, Some(output.reopen().map_err(unwritten)?), Some(limit))
            .map_err(|cause| Error::Usage(format!("{about} {cause}")))?;
        let path = output.path().display().to_string();
        self.read(output.path(), image)
            .map_err(|cause| Error::Usage(format!("{about} will not do: {}", cause.replace(&path, "its output"))))
    }

    fn read(&self, path: &Path, image: &Description) -> Result<Expected, String> {
        let table = OutputTable::read(path).map_err(|error| error.to_string())?;
        let names = || image.outputs.iter().map(|output| &output.name);
        if let Some(name) = self.given.outputs.keys().find(|name| !names().any(|known| known == *name)) {
            return Err(format!("[reference.outputs.{name}]: {}", unknown("output", name, names())));
        }
        let mut expected: BTreeMap<_, _> = self.given.outputs.keys().map(|name| (name.clone(), Vec::new())).collect();
        let frames = if table.in_seconds { image.rate } else { 1.0 };
        for row in table.rows {
            let wrong = |cause: String| format!("{}:{}: {cause}", path.display(), row.line);
            let output = image.outputs.iter().find(|output| output.name == row.output);
            let output = output.ok_or_else(|| wrong(unknown("output", &row.output, names()).to_string()))?;
            let value = match (output.kind, row.value) {
                (OutputKind::Time, time) => (time.unwrap_or(row.at) * frames).round(),
                (_, value) => value.ok_or_else(|| wrong(format!("`{}` has no value", row.output)))?,
            };
            expected.entry(row.output).or_default().push(((row.at * frames).round() as u64, value));
        }
        if expected.is_empty() {
            return Err(format!("{} has no row; name what to compare as [reference.outputs.NAME]", path.display()));
        }
        expected.values_mut().for_each(|changes| changes.sort_by_key(|change| change.0));
        Ok(expected.into())
    }
}
