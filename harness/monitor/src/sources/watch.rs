//! What every source has: the monitor, the commands that come, and a reason to end.

use crate::command::{Command, Source};
use crate::state::Monitor;
use heartrig_suite::Error;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

/// The time between two looks at a source.
pub const ROUND: Duration = Duration::from_millis(20);

/// Why a source was left.
pub enum End {
    Switch(Source),
    Stop,
    Failed(Error),
}

impl From<Error> for End {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<heartrig_runner::Error> for End {
    fn from(error: heartrig_runner::Error) -> Self {
        Self::Failed(error.into())
    }
}

/// A source runs until it is left.
pub type Never = Result<std::convert::Infallible, End>;

pub struct Watch<'a> {
    pub monitor: &'a Monitor,
    pub commands: &'a Receiver<Command>,
}

impl Watch<'_> {
    /// The next command for the source, after it has run for `elapsed`.
    pub fn command(&self, elapsed: Duration) -> Result<Option<Command>, End> {
        match self.commands.try_recv().ok() {
            _ if self.monitor.setup.seconds.is_some_and(|seconds| elapsed.as_secs_f64() >= seconds) => Err(End::Stop),
            Some(Command::Stop) => Err(End::Stop),
            Some(Command::Source { source }) => Err(End::Switch(source)),
            other => Ok(other),
        }
    }

    /// Lets a round pass, for a source in the host's time that began at `start`.
    pub fn round(&self, start: Instant) -> Result<Option<Command>, End> {
        std::thread::sleep(ROUND);
        self.command(start.elapsed())
    }
}
