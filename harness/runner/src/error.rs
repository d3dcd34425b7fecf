//! Whose fault it is decides a case's outcome, so that is how errors are sorted.

/// Why a case could not be played to its end.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The probe, the port or the board failed; this says nothing about the firmware.
    #[error("{0}")]
    Rig(String),
    /// The firmware died, hung or broke the link's rules.
    #[error("{0}")]
    Firmware(String),
    /// The samples could not be read.
    #[error("{0}")]
    Input(String),
    /// [`Settings::stop`](crate::Settings::stop) was set.
    #[error("the run was interrupted")]
    Stopped,
}

impl Error {
    /// For `map_err`: a library's error while we were `doing` something.
    pub(crate) fn rig<E: std::error::Error>(doing: &str) -> impl FnOnce(E) -> Self {
        move |error| Self::Rig(format!("{doing} failed: {}", chain(&error)))
    }
}

/// An error and its causes on one line. probe-rs keeps what happened in the innermost one.
pub fn chain(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    let mut lines: Vec<_> = causes.map(|cause| cause.to_string().trim_end_matches('.').replace('\n', " ")).collect();
    lines.dedup();
    lines.join(": ")
}
