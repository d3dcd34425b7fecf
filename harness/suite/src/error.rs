//! What stops a run before its cases, sorted by exit code.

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

impl From<heartrig_recording::Error> for Error {
    fn from(error: heartrig_recording::Error) -> Self {
        Self::Usage(error.to_string())
    }
}

impl From<heartrig_runner::ImageError> for Error {
    fn from(error: heartrig_runner::ImageError) -> Self {
        Self::Usage(error.to_string())
    }
}

impl From<heartrig_toolchain::Error> for Error {
    fn from(error: heartrig_toolchain::Error) -> Self {
        use heartrig_toolchain::Error::{Compile, Sources};
        match error {
            Compile { .. } | Sources { .. } => Self::Usage(error.to_string()),
            _ => Self::Rig(error.to_string()),
        }
    }
}

/// The error for a name that is not among `known`.
pub(crate) fn unknown<T: AsRef<str>>(what: &str, name: &str, known: impl IntoIterator<Item = T>) -> Error {
    let known: Vec<_> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let choices = if known.is_empty() { "there are none".into() } else { format!("choose from {}", known.join(", ")) };
    Error::Usage(format!("there is no {what} `{name}`; {choices}"))
}

/// The error for an image of another application than the run's.
pub(crate) fn other_application(image: &heartrig_runner::Image) -> Error {
    let (path, app) = (image.path().display(), &image.description().app);
    Error::Usage(format!("{path} holds the application `{app}`; put `app = \"{app}\"` at the top of heartrig.toml"))
}
