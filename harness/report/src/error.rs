//! What can go wrong with results.

use crate::words::one_line;
use heartrig_results::FORMAT;
use std::path::{Path, PathBuf};

/// Why results could not be read, merged or written. The message holds the whole cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say it")]
pub enum Error {
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: std::io::Error },
    #[error("{}:{line}:{column}: {}; give a results.json as `heartrig run` wrote it", path.display(), one_line(cause))]
    Malformed { path: PathBuf, line: usize, column: usize, cause: String },
    #[error("{}:{line}:{column}: {}; give a results.json, or a file from --save-baseline", path.display(), one_line(cause))]
    MalformedBaseline { path: PathBuf, line: usize, column: usize, cause: String },
    #[error(
        "the results have different budgets, thresholds or baselines; give every shard the same heartrig.toml and --baseline"
    )]
    DifferentLimits,
    #[error("{} has results format {found}, but this heartrig reads up to format {FORMAT}; update heartrig", path.display())]
    NewerFormat { path: PathBuf, found: u64 },
    #[error("{}: {cause}", path.display())]
    Inconsistent { path: PathBuf, cause: String },
    #[error("the case `{}` is there twice; keep only one run of each case", one_line(name))]
    DuplicateCase { name: String },
    #[error(
        "the image {} was built in two ways ({} and {}), so its figures cannot be added up; run every case on one build",
        one_line(image),
        one_line(first),
        one_line(second)
    )]
    DifferentImages { image: String, first: String, second: String },
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Io { action, path: path.into(), cause }
    }
}
