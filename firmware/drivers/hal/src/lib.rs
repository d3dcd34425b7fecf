//! The drivers on embassy-stm32, used as its examples use it.
#![no_std]

#[cfg(not(feature = "f103"))]
mod ecg;
#[cfg(feature = "network")]
mod ethernet;
#[cfg(feature = "monitor")]
mod monitor;
mod serial;
mod table;
mod ticker;

#[cfg(not(feature = "f103"))]
pub use ecg::Board;
#[cfg(feature = "network")]
pub use ethernet::Mac;
#[cfg(feature = "monitor")]
pub use monitor::Monitor;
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
