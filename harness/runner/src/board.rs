//! What the runner needs of a board.

use crate::Error;
use probe_rs::probe::Probe;
use std::sync::{Arc, atomic::AtomicBool};
use std::time::Duration;

/// The time on a board. This is the one place where a virtual board differs from a physical one:
/// it advances its own time where the other sleeps.
pub trait Clock: Send {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    /// Lets `time` pass.
    ///
    /// # Errors
    /// The board's time cannot go on, because the firmware broke the rule that the text names.
    /// Silicon reports no such thing.
    fn wait(&self, time: Duration) -> Result<(), String>;
}

/// A board and the cables to it.
pub trait Board: Send {
    /// Opens its probe. After a failure of the rig this is called again.
    fn probe(&mut self) -> Result<Probe, Error>;
    /// The path of its serial port.
    fn serial_port(&mut self) -> Result<String, Error>;
    /// Its clock.
    fn clock(&self) -> &dyn Clock;
}

/// How to drive a board.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The chip, by its name in probe-rs.
    pub chip: String,
    /// False if something else puts the image on the board; it is still checked.
    pub flash: bool,
    /// How long the firmware may go without progress, in the board's time.
    pub timeout: Duration,
    /// False to keep the firmware out of sleep, for a chip that a probe cannot read while it sleeps.
    pub sleep: bool,
    /// Whether a wire joins the DAC's pin to the application's analog input.
    pub jumper: bool,
    /// Ends the case under way at its next wait.
    pub stop: Arc<AtomicBool>,
}

impl Settings {
    /// The defaults for a chip.
    pub fn new(chip: &str) -> Self {
        Self {
            chip: chip.into(),
            flash: true,
            timeout: Duration::from_millis(200),
            sleep: true,
            jumper: false,
            stop: Arc::default(),
        }
    }
}
