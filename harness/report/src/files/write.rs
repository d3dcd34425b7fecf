//! The files in an output folder. Each depends on the results alone.

use super::atomic::{json, replace};
use super::serial_logs;
use crate::error::Error;
use crate::formats::{csv, html, junit, markdown};
use heartrig_results::Results;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

type Page = (&'static str, fn(&Results) -> String);

const PAGES: &[Page] = &[("report.md", markdown::markdown), ("report.html", html::html)];

/// Writes `results.json`, the serial logs and every report into `dir`, which is created if need be.
pub fn write(results: &Results, dir: &Path) -> Result<(), Error> {
    results.cases.iter().try_for_each(|case| serial_logs::save(case, dir))?;
    write_record(results, dir)?;
    PAGES.iter().try_for_each(|(name, page)| replace(dir, name, Ok(page(results).into_bytes())))?;
    csv::FILES.iter().try_for_each(|(name, header, rows)| replace(dir, name, csv::csv(header, rows(results))))
}

/// The two files that are kept complete while a run goes on.
pub(super) fn write_record(results: &Results, dir: &Path) -> Result<(), Error> {
    fs::create_dir_all(dir).map_err(Error::io("create the folder", dir))?;
    replace(dir, "results.json", json(results))?;
    replace(dir, "junit.xml", junit::xml(results))?;
    serial_logs::prune(results, dir)
}

/// An earlier run's reports must not pass for those of a run that is killed.
pub(super) fn remove_reports(dir: &Path) -> Result<(), Error> {
    for name in PAGES.iter().map(|page| page.0).chain(csv::FILES.iter().map(|file| file.0)) {
        match fs::remove_file(dir.join(name)) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Error::io("remove", &dir.join(name))(error));
            }
            _ => {}
        }
    }
    Ok(())
}
