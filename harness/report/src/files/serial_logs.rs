//! The cases' serial logs, which lie in a folder beside `results.json`.

use super::atomic::replace;
use crate::error::Error;
use heartrig_results::{Case, Results, SerialLog};
use std::fs;
use std::path::Path;

/// A case without the bytes is another process's, which has written its file already.
pub(super) fn save(case: &Case, dir: &Path) -> Result<(), Error> {
    let path = case.serial_log.as_ref().filter(|path| SerialLog::is_own(path) && !case.serial_bytes.0.is_empty());
    let Some(path) = path else { return Ok(()) };
    let folder = dir.join(SerialLog::FOLDER);
    fs::create_dir_all(&folder).map_err(Error::io("create the folder", &folder))?;
    replace(dir, path, Ok(case.serial_bytes.0.to_vec()))
}

/// Removes the logs that none of the cases names, so that an earlier run's cannot pass for this one's.
pub(super) fn prune(results: &Results, dir: &Path) -> Result<(), Error> {
    for entry in fs::read_dir(dir.join(SerialLog::FOLDER)).into_iter().flatten().flatten() {
        let path = format!("{}/{}", SerialLog::FOLDER, entry.file_name().to_string_lossy());
        if SerialLog::is_own(&path) && !results.cases.iter().any(|case| case.serial_log.as_ref() == Some(&path)) {
            fs::remove_file(entry.path()).map_err(Error::io("remove", &entry.path()))?;
        }
    }
    Ok(())
}

/// Takes in the logs from `dir`. A case whose file is not there no longer names one, and says so.
pub(super) fn load(results: &mut Results, dir: &Path) {
    // Results may come from anywhere, and a link must not draw another file into the report's folder.
    let is_link = |path: &str| dir.join(path).is_symlink();
    for case in &mut results.cases {
        let Some(path) = &case.serial_log else { continue };
        let is_safe = SerialLog::is_own(path) && !is_link(SerialLog::FOLDER) && !is_link(path);
        match Some(dir.join(path)).filter(|file| is_safe && file.is_file()).and_then(|file| fs::read(file).ok()) {
            Some(bytes) => case.serial_bytes = SerialLog(bytes.into()),
            None => {
                case.serial_log = None;
                case.notes.push("its serial log is lost: keep the folder `serial` beside results.json".into());
            }
        }
    }
}
