//! Writes a file so that no reader sees a part of it.

use crate::error::Error;
use serde::Serialize;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fs, io};

pub(super) fn json(value: &impl Serialize) -> io::Result<Vec<u8>> {
    serde_json::to_string_pretty(value).map(|json| (json + "\n").into_bytes()).map_err(io::Error::other)
}

/// A reader sees the old file or the new one.
pub(super) fn replace(dir: &Path, name: impl AsRef<Path>, contents: io::Result<Vec<u8>>) -> Result<(), Error> {
    static WRITES: AtomicU64 = AtomicU64::new(0);
    let path = dir.join(name);
    let temporary = dir.join(format!(".draft-{}-{}", std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed)));
    let written = contents.and_then(|bytes| fs::write(&temporary, bytes)).and_then(|()| fs::rename(&temporary, &path));
    if written.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&temporary);
    }
    written.map_err(Error::io("write", &path))
}
