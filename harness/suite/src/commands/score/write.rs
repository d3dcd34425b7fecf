//! Writes detected beats as annotation files. Any file that exists may be somebody's reference, so
//! none is ever replaced.

use crate::error::Error;
use heartrig_recording::LabelledRecord;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Each record's file. Whatever can be refused is refused here, before the long run.
pub fn plan(out: &Path, extension: &str, reference: &str, records: &[LabelledRecord]) -> Result<Vec<PathBuf>, Error> {
    if [reference, "atr", "hea", "dat"].iter().any(|taken| taken.eq_ignore_ascii_case(extension)) {
        return Err(Error::Options(format!(
            ".{extension} is for a database's own files; give another, as in --write qrs"
        )));
    }
    let paths: Vec<_> = records.iter().map(|record| out.join(format!("{}.{extension}", record.name()))).collect();
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        let fix = "remove it, or give another --write or --out";
        return Err(Error::Options(format!("{} exists, and is never overwritten; {fix}", taken.display())));
    }
    fs::create_dir_all(out).map_err(Error::path("create", out))?;
    Ok(paths)
}

pub fn create(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    File::create_new(path)
        .and_then(|mut file| file.write_all(bytes).inspect_err(|_| _ = fs::remove_file(path)))
        .map_err(Error::write(path))
}
