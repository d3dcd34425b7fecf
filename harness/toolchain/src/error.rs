//! The ways a build can fail.

use std::io;
use std::path::{Path, PathBuf};

/// Why there is no image, or no clean bill from clippy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The machine lacks a tool; the firmware may be fine.
    #[error("no toolchain for {target}: {reason}\nTo fix this, {fix}")]
    NoToolchain {
        /// The Rust target.
        target: String,
        /// What was tried, and how it failed.
        reason: String,
        /// What the user should run.
        fix: String,
    },
    /// Cargo refused the package or found no single program in it.
    #[error("{package} does not compile:\n{messages}")]
    Compile {
        /// The package that was asked for.
        package: String,
        /// What cargo and the compiler printed.
        messages: String,
    },
    /// Clippy refused the package.
    #[error("{package} does not pass clippy:\n{messages}")]
    Lint {
        /// The package that was asked for.
        package: String,
        /// What cargo and clippy printed.
        messages: String,
    },
    /// The sources folder is not a cargo workspace with a readable lock file.
    #[error("{} is not a firmware workspace: {reason}", path.display())]
    Sources {
        /// The folder.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A file or folder could not be read or written.
    #[error("cannot use {}: {cause}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The operating system's reason.
        cause: io::Error,
    },
}

/// Names the path in an I/O error, for `map_err`.
pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> Error + '_ {
    move |cause| Error::Io { path: path.to_owned(), cause }
}
