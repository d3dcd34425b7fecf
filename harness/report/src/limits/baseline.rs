//! Makes, reads and saves a baseline.

use super::rounded;
use crate::{Error, journal, load, migrate, words};
use heartrig_results::{Baseline, Cycles, Image, Outcome, Results, Snapshot};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;

const FORMAT: u64 = Baseline::FORMAT;

pub(super) fn snapshot(image: &Image, results: &Results) -> Snapshot {
    let cases = results.cases.iter().filter(|case| case.outcome != Outcome::Skipped);
    let cases = cases.filter(|case| words::Setup::of_case(case) == words::Setup::of_image(image));
    let fixtures = cases.filter(|case| case.drivers == image.drivers).map(|case| {
        let route = if case.link == "serial" { " (serial)" } else { "" };
        let played = case.evidence.iter().flat_map(|evidence| evidence.fixtures.values());
        (words::fixture(case) + route, played.flat_map(|sums| sums.signal.chars().take(16)).collect())
    });
    let tasks = image.tasks.iter().filter(|task| task.calls > 0);
    let tasks =
        tasks.map(|task| (task.name.clone(), Cycles { mean: rounded(task.cycles_mean, 1), worst: task.cycles_max }));
    let mut functions = BTreeMap::<String, u64>::new();
    for share in &image.functions {
        let bytes = functions.entry(share.name.clone()).or_default();
        *bytes = bytes.saturating_add(share.flash.max(share.ram));
    }
    Snapshot {
        app: image.app.clone(),
        detector: image.detector.clone(),
        acquisition: image.acquisition.clone(),
        selectable_acquisition: image.selectable_acquisition,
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

pub(super) fn key(image: &Snapshot) -> Vec<&str> {
    let mut key = vec![image.app.as_str(), &image.detector, &image.board, &image.drivers];
    key.extend(Some(words::mode(image.selectable_acquisition, &image.acquisition)).filter(|mode| !mode.is_empty()));
    key
}

/// The baseline that these results make.
pub fn baseline_of(results: &Results) -> Baseline {
    Baseline { baseline_format: FORMAT, images: results.images.iter().map(|image| snapshot(image, results)).collect() }
}

/// Reads a saved baseline, or makes one of a `results.json`.
pub fn load_baseline(path: &Path) -> Result<Baseline, Error> {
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
    let mut baseline = match load::parse(path, &bytes).map_err(reword)? {
        Version { baseline_format: Some(FORMAT), .. } => load::parse(path, &bytes).map_err(reword)?,
        Version { baseline_format: Some(found), .. } => {
            return Err(refuse(format!(
                "it has baseline format {found}, and this heartrig reads format {FORMAT}; update heartrig"
            )));
        }
        Version { format: Some(_), .. } => baseline_of(&load::load(path)?),
        _ => {
            return Err(refuse(
                "it has no `baseline_format`; give a results.json, or a file from --save-baseline".into(),
            ));
        }
    };
    migrate::baseline(&mut baseline);
    let images = &baseline.images;
    if images.is_empty() {
        return Err(refuse("it holds no image to compare with; save it anew from a whole profile".into()));
    }
    match images.iter().enumerate().find(|(at, image)| images[..*at].iter().any(|other| key(other) == key(image))) {
        Some((_, image)) => {
            Err(refuse(format!("it holds {} twice; save it anew", words::one_line(&key(image).join(" ")))))
        }
        None => Ok(baseline),
    }
}

/// Writes a baseline, and creates its folder if need be.
pub fn save_baseline(baseline: &Baseline, path: &Path) -> Result<(), Error> {
    let folder = path.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder).map_err(Error::io("create the folder", folder))?;
    journal::replace(folder, path.file_name().unwrap_or_default(), journal::json(baseline))
}
