//! Emulated STM32 boards that plug in below probe-rs and serialport; see `docs/virtual-board.md`.
//!
//! A board is reached as a physical one is, through its [probe](VirtualBoard::probe) and its
//! [serial port](VirtualBoard::serial_port). It runs only while it is waited on or while a
//! transfer takes time, so the same calls always give the same results.

mod analog;
mod bus;
mod core;
mod machine;
mod model;
mod peripherals;
mod probe;
mod random;
mod terminal;

pub use model::{F407, F767, Model};

use machine::Machine;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A powered board. Clones refer to the same one.
#[derive(Clone)]
pub struct VirtualBoard(Arc<Mutex<Machine>>);

impl std::fmt::Debug for VirtualBoard {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("VirtualBoard")
    }
}

impl VirtualBoard {
    /// Powers up a board with erased flash and with noise in its RAM.
    pub fn new(model: &'static Model) -> Self {
        Self(Arc::new(Mutex::new(Machine::new(model))))
    }

    /// Plugs in the board's debug probe.
    pub fn probe(&self) -> probe_rs::probe::Probe {
        probe_rs::probe::Probe::from_specific_probe(Box::new(probe::VirtualProbe::new(self.clone())))
    }

    /// The path of the pseudo-terminal that the board's UART is wired to.
    pub fn serial_port(&self) -> std::io::Result<String> {
        self.machine().serial_port()
    }

    /// Fits a wire from the DAC's pin to the analog input.
    pub fn fit_jumper(&self) {
        self.machine().bus.soc().analog.jumper = true;
    }

    /// Lets time pass.
    ///
    /// # Errors
    /// The firmware broke one of the chip's rules, which the text names. The core stays on that
    /// instruction until it is reset.
    pub fn wait(&self, time: Duration) -> Result<(), String> {
        let mut machine = self.machine();
        machine.pass(time);
        machine.bus.soc().broken_rule.clone().map_or(Ok(()), Err)
    }

    /// The time since power-up.
    pub fn now(&self) -> Duration {
        self.machine().time
    }

    /// How many 8-bit and 16-bit transfers the probe has made while the core ran. probe-rs gets
    /// long 16-bit transfers wrong on an ST-Link, so the runner must make none.
    pub fn narrow_transfers(&self) -> u64 {
        self.machine().narrow_transfers
    }

    fn machine(&self) -> MutexGuard<'_, Machine> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
