//! Ctrl-C and SIGTERM: the first asks the run to stop, and the second does not ask.

use crate::exit::Exit;
#[cfg(unix)]
use tokio::signal::unix::{Signal, SignalKind, signal};
#[cfg(windows)]
use tokio::signal::windows;

#[cfg(unix)]
pub struct Signals(Signal, Signal);
#[cfg(windows)]
pub struct Signals(windows::CtrlC, windows::CtrlBreak);

impl Signals {
    /// From here on no signal is missed. It needs a runtime.
    pub fn listen() -> std::io::Result<Self> {
        #[cfg(unix)]
        return Ok(Self(signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?));
        #[cfg(windows)]
        return Ok(Self(windows::ctrl_c()?, windows::ctrl_break()?));
    }

    async fn next(&mut self) -> Exit {
        tokio::select! {
            _ = self.0.recv() => Exit::Interrupted,
            _ = self.1.recv() => Exit::Terminated,
        }
    }

    /// Gives the result of `work`, and the exit code of the signal that called `stop`, if one did.
    pub async fn during<T>(mut self, work: impl Future<Output = T>, stop: impl FnOnce()) -> (T, Option<Exit>) {
        tokio::pin!(work);
        let first = tokio::select! {
            biased;
            first = self.next() => first,
            done = &mut work => return (done, None),
        };
        stop();
        tokio::select! {
            biased;
            // The results are whole at every moment, and the system releases the locks.
            second = self.next() => std::process::exit(second as i32),
            done = work => (done, Some(first)),
        }
    }
}
