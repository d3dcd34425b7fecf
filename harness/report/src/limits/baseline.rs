//! The figures of a profile that a later one is compared with. It holds no path and no time.

use super::rounded;
use crate::{Error, Image, Outcome, Results, journal, load, words};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

const FORMAT: u64 = 1;

/// What each image cost in an earlier profile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    baseline_format: u64,
    pub(super) images: Vec<Snapshot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Snapshot {
    pub app: String,
    pub detector: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub acquisition: Option<String>,
    pub board: String,
    pub drivers: String,
    #[serde(rename = "virtual")]
    pub is_virtual: bool,
    pub compiler: String,
    /// What was played, each with the start of its checksum.
    pub fixtures: BTreeMap<String, String>,
    pub flash: u64,
    pub ram: u64,
    /// Zero if no case measured it.
    pub stack: u64,
    pub tasks: BTreeMap<String, Cycles>,
    pub functions: BTreeMap<String, u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Cycles {
    pub mean: f64,
    pub worst: u64,
}

impl Snapshot {
    pub fn of(image: &Image, results: &Results) -> Self {
        let cases = results.cases.iter().filter(|case| case.outcome != Outcome::Skipped);
        let cases = cases.filter(|case| words::Setup::of_case(case) == words::Setup::of_image(image));
        let fixtures = cases.filter(|case| case.drivers == image.drivers).map(|case| {
            let route = if case.link == "serial" { " (serial)" } else { "" };
            let played = case.evidence.iter().flat_map(|evidence| evidence.fixtures.values());
            (words::fixture(case) + route, played.flat_map(|sums| sums.signal.chars().take(16)).collect())
        });
        let tasks = image.tasks.iter().filter(|task| task.calls > 0);
        let tasks = tasks
            .map(|task| (task.name.clone(), Cycles { mean: rounded(task.cycles_mean, 1), worst: task.cycles_max }));
        let mut functions = BTreeMap::<String, u64>::new();
        for share in &image.functions {
            let bytes = functions.entry(share.name.clone()).or_default();
            *bytes = bytes.saturating_add(share.flash.max(share.ram));
        }
        Self {
            app: image.app.clone(),
            detector: image.detector.clone(),
            acquisition: image.acquisition.clone(),
            board: image.board.clone(),
            drivers: image.drivers.clone(),
            is_virtual: image.is_virtual,
            compiler: image.settings.get("compiler").cloned().unwrap_or_default(),
            fixtures: fixtures.collect(),
            flash: image.text.saturating_add(image.data),
            ram: image.data.saturating_add(image.bss),
            stack: image.stack_peak,
            tasks: tasks.collect(),
            functions,
        }
    }

    pub fn key(&self) -> Vec<&str> {
        let mut key = vec![self.app.as_str(), &self.detector, &self.board, &self.drivers];
        key.extend(Some(words::mode(&self.app, &self.acquisition)).filter(|mode| !mode.is_empty()));
        key
    }
}

impl Baseline {
    /// The baseline that these results make.
    pub fn of(results: &Results) -> Self {
        Self {
            baseline_format: FORMAT,
            images: results.images.iter().map(|image| Snapshot::of(image, results)).collect(),
        }
    }

    /// Reads a saved baseline, or makes one of a `results.json`.
    pub fn load(path: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with `baseline_format` and `images`")]
        struct Version {
            baseline_format: Option<u64>,
            format: Option<u64>,
        }
        let refuse = |cause: String| Error::Inconsistent { path: path.into(), cause };
        let reword = |error| match error {
            Error::Malformed { path, line, column, cause } => Error::MalformedBaseline { path, line, column, cause },
            other => other,
        };
        let bytes = load::read(path)?;
        let baseline = match load::parse(path, &bytes).map_err(reword)? {
            Version { baseline_format: Some(FORMAT), .. } => load::parse(path, &bytes).map_err(reword)?,
            Version { baseline_format: Some(found), .. } => {
                return Err(refuse(format!(
                    "it has baseline format {found}, and this heartrig reads format {FORMAT}; update heartrig"
                )));
            }
            Version { format: Some(_), .. } => Self::of(&Results::load(path)?),
            _ => {
                return Err(refuse(
                    "it has no `baseline_format`; give a results.json, or a file from --save-baseline".into(),
                ));
            }
        };
        let images = &baseline.images;
        if images.is_empty() {
            return Err(refuse("it holds no image to compare with; save it anew from a whole profile".into()));
        }
        match images.iter().enumerate().find(|(at, image)| images[..*at].iter().any(|other| other.key() == image.key()))
        {
            Some((_, image)) => {
                Err(refuse(format!("it holds {} twice; save it anew", words::one_line(&image.key().join(" ")))))
            }
            None => Ok(baseline),
        }
    }

    /// Writes it, and creates its folder if need be.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        let folder = path.parent().unwrap_or(Path::new(""));
        std::fs::create_dir_all(folder).map_err(Error::io("create the folder", folder))?;
        journal::replace(folder, path.file_name().unwrap_or_default(), journal::json(self))
    }
}
