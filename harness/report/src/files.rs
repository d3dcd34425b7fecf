//! The files in an output folder. Each depends on the results alone.

use crate::journal::{json, replace};
use crate::markdown::markdown;
use crate::sheets::{SHEETS, csv};
use crate::{Error, junit};
use heartrig_results::Results;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

type Page = (&'static str, fn(&Results) -> String);

const PAGES: &[Page] = &[("report.md", markdown), ("report.html", crate::html)];

/// Writes `results.json` and every report into `dir`, which is created if need be.
pub fn write(results: &Results, dir: &Path) -> Result<(), Error> {
    write_record(results, dir)?;
    PAGES.iter().try_for_each(|(name, page)| replace(dir, name, Ok(page(results).into_bytes())))?;
    SHEETS.iter().try_for_each(|(name, header, rows)| replace(dir, name, csv(header, rows(results))))
}

/// The two files that are kept complete while a run goes on.
pub(crate) fn write_record(results: &Results, dir: &Path) -> Result<(), Error> {
    fs::create_dir_all(dir).map_err(Error::io("create the folder", dir))?;
    replace(dir, "results.json", json(results))?;
    replace(dir, "junit.xml", junit::xml(results))
}

/// An earlier run's reports must not pass for those of a run that is killed.
pub(crate) fn remove_reports(dir: &Path) -> Result<(), Error> {
    for name in PAGES.iter().map(|page| page.0).chain(SHEETS.iter().map(|sheet| sheet.0)) {
        match fs::remove_file(dir.join(name)) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Error::io("remove", &dir.join(name))(error));
            }
            _ => {}
        }
    }
    Ok(())
}
