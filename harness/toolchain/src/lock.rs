//! A lock between processes and threads, which the system releases if its holder dies.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use crate::error::{Error, at};

/// Creates `folder` and holds its lock until the returned file is dropped.
pub(crate) fn lock(folder: &Path, holder: &str, say: &dyn Fn(&str)) -> Result<File, Error> {
    fs::create_dir_all(folder).map_err(at(folder))?;
    let path = folder.join("build.lock");
    let file = File::options().create(true).write(true).truncate(false).open(&path).map_err(at(&path))?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            say(&format!("Waiting for {holder} to finish"));
            file.lock().map_err(at(&path))?;
        }
        Err(TryLockError::Error(cause)) => return Err(at(&path)(cause)),
    }
    Ok(file)
}
