//! Reads a saved `results.json`.

use crate::merge::merge;
use crate::{Error, migrate};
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
    let inconsistent = |cause| Error::Inconsistent { path: path.into(), cause };
    // The version comes first, as a newer file may have any shape.
    match parse::<Version>(path, bytes)?.format {
        0 => return Err(inconsistent("there is no results format 0; the first is 1".into())),
        found if found > FORMAT.into() => return Err(Error::NewerFormat { path: path.into(), found }),
        _ => {}
    }
    let mut saved = parse(path, bytes)?;
    migrate::results(&mut saved);
    let mut results = Results::default();
    merge(&mut results, saved).map_err(|error| inconsistent(error.to_string()))?;
    Ok(results)
}

/// The file as UTF-8. Windows editors and shells add a byte-order mark, or write UTF-16.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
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

pub(crate) fn parse<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(bytes).map_err(|error| {
        let (line, column, text) = (error.line(), error.column(), error.to_string());
        let cause = match text.trim_end_matches(&format!(" at line {line} column {column}")) {
            _ if error.is_eof() => "the file ends too soon",
            cause if cause.contains("untagged enum Value") => "an output must be a number or a list of numbers",
            cause => cause,
        };
        Error::Malformed { path: path.into(), line, column: column.max(1), cause: cause.into() }
    })
}
