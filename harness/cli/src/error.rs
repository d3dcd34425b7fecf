//! The library's error: whose fault it is, and a message that names the cause and the fix.

use heartrig_suite::Blame;

/// Why a suite could not be planned or run.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad usage, configuration or input.
    #[error("{0}")]
    Usage(String),
    /// The rig failed: a probe, a port, the toolchain or the disk.
    #[error("{0}")]
    Rig(String),
    /// The firmware failed, so there is nothing to score.
    #[error("{0}")]
    Firmware(String),
}

impl Error {
    pub(crate) fn of(error: impl Into<heartrig_suite::Error>) -> Self {
        let error = error.into();
        match error.blame() {
            Blame::Usage => Self::Usage(error.to_string()),
            Blame::Rig => Self::Rig(error.to_string()),
            Blame::Firmware => Self::Firmware(error.to_string()),
        }
    }
}
