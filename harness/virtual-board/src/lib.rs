//! Emulated STM32 boards that plug in below probe-rs and serialport; see `docs/virtual-board.md`.
//!
//! A board is reached as a physical one is, through its [probe](VirtualBoard::probe) and its
//! [serial port](VirtualBoard::serial_port). It runs only while it is waited on or while a
//! transfer takes time, so the same calls always give the same results.

mod analog;
mod bare;
mod bench;
mod bridge;
mod bus;
mod cables;
mod core;
mod faults;
mod machine;
mod model;
mod noise;
mod peripherals;
mod probe;
mod random;
mod terminal;

#[doc(hidden)]
pub use bare::BareCore;
pub use bench::{Bench, Load};
pub use bridge::Route;
pub use faults::{Carried, Fault, FaultKind, FaultLog, Phase};
pub use model::{F103, F407, F767, Model};
pub use noise::Noise;
pub use terminal::HostPort;

use cables::Cables;
use machine::Machine;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A powered board. Clones refer to the same one.
#[derive(Clone)]
pub struct VirtualBoard(Arc<Mutex<Machine>>, Arc<Mutex<Cables>>);

impl std::fmt::Debug for VirtualBoard {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("VirtualBoard")
    }
}

impl VirtualBoard {
    /// Powers up a board with erased flash and with noise in its RAM.
    pub fn new(model: &'static Model) -> Self {
        Self(Arc::new(Mutex::new(Machine::new(model))), Arc::new(Mutex::new(Cables::new())))
    }

    /// Plugs in the board's debug probe.
    pub fn probe(&self) -> probe_rs::probe::Probe {
        probe_rs::probe::Probe::from_specific_probe(Box::new(probe::VirtualProbe::new(self.clone())))
    }

    /// The serial port that the board's UART is wired to.
    pub fn serial_port(&self) -> std::io::Result<HostPort> {
        let now = self.now();
        self.cables().serial_port(now)
    }

    /// Plugs in an Ethernet cable, in place of any other. Gives the route's port on loopback.
    pub fn plug_network(&self, route: Route) -> std::io::Result<u16> {
        self.machine().bus.soc().ethernet.sent.clear();
        Ok(self.cables().network.insert(bridge::Bridge::new(route)?).port)
    }

    /// Takes the Ethernet cable away.
    pub fn unplug_network(&self) {
        self.cables().network = None;
    }

    /// Plugs in whatever a fault has pulled, and sets the faults to come. `seed` picks the bits,
    /// the errors and the gaps between repeats.
    pub fn set_faults(&self, faults: &[Fault], seed: u64) {
        self.cables().faults.set(faults, seed);
    }

    /// The faults that have fired since they were set.
    pub fn fault_log(&self) -> FaultLog {
        self.cables().faults.log.clone()
    }

    /// False while a fault keeps the probe off the USB bus.
    pub fn has_probe(&self) -> bool {
        let now = self.now();
        self.cables().faults.probe.is_in(now)
    }

    /// Fits a wire from the DAC's pin to the analog input.
    pub fn fit_jumper(&self) {
        self.machine().bus.soc().analog.jumper = true;
    }

    /// Adds noise to its conversions and jitter to its instructions.
    pub fn set_noise(&self, noise: Noise) {
        self.machine().set_noise(noise);
    }

    /// Replaces what is wired to the analog pins and the SPI bus.
    pub fn set_bench(&self, bench: Bench) {
        let machine = self.machine();
        let outside = &mut machine.bus.soc().outside;
        (outside.bench, outside.converter.gaps) = (bench, None);
    }

    /// The least and the most time between two of the bench's conversions.
    pub fn conversion_gaps(&self) -> Option<[Duration; 2]> {
        let machine = self.machine();
        let soc = machine.bus.soc();
        let time = |cycles: u64| Duration::from_secs_f64(cycles as f64 / soc.rcc.core_hz() as f64);
        soc.outside.converter.gaps.map(|(least, most)| [time(least), time(most)])
    }

    /// Lets time pass.
    ///
    /// # Errors
    /// The firmware broke one of the chip's rules, which the text names. The core stays on that
    /// instruction until it is reset.
    pub fn wait(&self, time: Duration) -> Result<(), String> {
        let mut machine = self.machine();
        self.cables().pass(&mut machine, time);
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

    /// For heartrig's tests and benchmarks: steps through waiting loops, which only takes longer.
    #[doc(hidden)]
    pub fn step_loops(&self) {
        self.machine().step_loops();
    }

    /// For heartrig's benchmarks: a copy of the core and its memories as they stand.
    #[doc(hidden)]
    pub fn bare_core(&self) -> BareCore {
        self.machine().bare()
    }

    /// Where both are held, the machine is locked first.
    fn cables(&self) -> MutexGuard<'_, Cables> {
        self.1.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn machine(&self) -> MutexGuard<'_, Machine> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
