//! Reads a saved `results.json`.

use super::{migrate, serial_logs};
use crate::error::{Error, JsonError};
use crate::merge::merge;
use heartrig_results::{FORMAT, Results};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::path::Path;

#[derive(Deserialize)]
#[serde(expecting = "an object with `format`, `cases` and `images`")]
struct Version {
    format: u64,
}

/// Reads a file of this release or an earlier one. Fields that it does not know are ignored.
pub fn load(path: &Path) -> Result<Results, Error> {
    let bytes = &read(path)?;
    // The version comes first, as a newer file may have any shape.
    match parse::<Version>(path, bytes)?.format {
        0 => return Err(Error::FormatZero { path: path.into() }),
        found if found > FORMAT.into() => return Err(Error::NewerFormat { path: path.into(), found }),
        _ => {}
    }
    let mut saved = parse(path, bytes)?;
    migrate::results(&mut saved);
    let mut results = Results::default();
    merge(&mut results, saved).map_err(|cause| Error::Inconsistent { path: path.into(), cause: Box::new(cause) })?;
    serial_logs::load(&mut results, path.parent().unwrap_or(Path::new("")));
    Ok(results)
}

/// The file as UTF-8. Windows editors and shells add a byte-order mark, or write UTF-16.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = std::fs::read(path).map_err(Error::io("read", path))?;
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit))).into_bytes()
    };
    Ok(match &bytes[..] {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.into(),
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        _ => bytes,
    })
}

fn parse<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(bytes).map_err(|cause| Error::Malformed { path: path.into(), cause: JsonError(cause) })
}
