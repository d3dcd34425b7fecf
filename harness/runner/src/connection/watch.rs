//! Keeps an eye on the firmware through the probe while the serial line waits for its reply.

use crate::access::Access;
use crate::console::Listener;
use crate::error::Error;
use crate::liveness::Liveness;
use crate::serial::Watcher;
use std::time::Duration;

/// The parts of a connection besides its serial line.
pub struct Watch<'b, 'a> {
    pub core: &'b mut Access<'a>,
    pub listener: &'b mut Listener<'a>,
    pub liveness: &'b mut Liveness,
    pub panicked: u32,
    pub patience: Duration,
}

impl Watcher for Watch<'_, '_> {
    fn attend(&mut self) -> Result<Duration, Error> {
        // An exit silences the line, and is found again when we look for the cause.
        if self.listener.is_due() {
            self.listener.poll(self.core)?;
        }
        Ok(self.listener.now())
    }

    fn may_wait(&mut self, since: Duration) -> Result<bool, Error> {
        let now = self.listener.now();
        self.liveness.excuses_halts = self.listener.is_serving();
        Ok(now < since + self.patience && !self.liveness.is_dead(self.core, self.panicked, since, now)?)
    }
}
