//! What can be wrong with a recording or a fixture.

use std::io;
use std::path::{Path, PathBuf};

/// A fault in the user's input. Each message is complete: it has no further source to print.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file or folder could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file holds something wrong or not understood.
    #[error("{}{}: {message}", path.display(), line.map(|n| format!(":{n}")).unwrap_or_default())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1, where one is to blame.
        line: Option<u64>,
        /// The cause and the mend.
        message: String,
    },
    /// An option or setting is out of range, whatever the file holds.
    #[error("{0}")]
    Setting(String),
}

impl Error {
    pub(crate) fn read(path: &Path, cause: io::Error) -> Self {
        let path = path.to_owned();
        Self::Read { path, cause }
    }

    pub(crate) fn write(path: &Path, cause: io::Error) -> Self {
        Self::Write { path: path.to_owned(), cause }
    }

    pub(crate) fn in_file(path: &Path, message: impl Into<String>) -> Self {
        Self::Invalid { path: path.to_owned(), line: None, message: message.into() }
    }

    pub(crate) fn at_line(path: &Path, line: u64, message: impl Into<String>) -> Self {
        Self::Invalid { path: path.to_owned(), line: Some(line), message: message.into() }
    }
}
