//! The drivers on embassy-stm32, used as its examples use it.
#![no_std]

#[cfg(not(feature = "f103"))]
mod ecg;
#[cfg(feature = "emg")]
mod emg;
#[cfg(feature = "network")]
mod ethernet;
#[cfg(feature = "monitor")]
mod monitor;
#[cfg(feature = "ppg")]
mod ppg;
#[cfg(any(feature = "ppg", feature = "emg", feature = "dma"))]
mod rings;
mod serial;
mod table;
mod ticker;

#[cfg(not(feature = "f103"))]
pub use ecg::Board;
#[cfg(feature = "emg")]
pub use emg::EmgLbia;
#[cfg(feature = "network")]
pub use ethernet::Mac;
#[cfg(feature = "monitor")]
pub use monitor::Monitor;
#[cfg(feature = "ppg")]
pub use ppg::Ppg;
pub use serial::Line;
pub use ticker::Tim3;

/// The driver set's part of the link's description.
pub const DESCRIPTION: &str = "drivers=\"hal\"\n";

/// Sets up the clocks. Call it once.
pub fn start() -> embassy_stm32::Peripherals {
    let mut config = embassy_stm32::Config::default();
    config.rcc = table::clocks();
    // Without this a probe reads zeros while the core sleeps. `init` also starts the DMA clocks.
    config.enable_debug_during_sleep = true;
    embassy_stm32::init(config)
}
