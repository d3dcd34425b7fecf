//! The facts of a chip that belong to no one peripheral: its core, its memories and its limits.

use crate::pins::Pin;
use heartrig_processor::Config;
use std::ops::Range;

pub struct Datasheet {
    pub processor: Config,
    /// DBGMCU's IDCODE.
    pub id_code: u32,
    /// The flash's sectors or pages, in KiB.
    pub sectors: &'static [u32],
    /// The size of the RAM at 0x20000000.
    pub ram_bytes: u32,
    /// The RAM behind the data cache.
    pub cached_ram: Option<Range<u32>>,
    /// The RAM that DMA cannot reach, with its name.
    pub core_only_ram: Option<(&'static str, Range<u32>)>,
    pub unique_id_address: u32,
    pub flash_size_address: u32,
    /// The slowest and the fastest crystal that HSE takes.
    pub crystal_hz: [u32; 2],
    pub clock_limits: ClockLimits,
    /// For each port from A on, a mask of the pins that the package has.
    pub package_pins: &'static [u16],
}

/// At 2.7 to 3.6 V; from the manual's table of wait states and the data sheet's operating conditions.
pub struct ClockLimits {
    pub fastest: Speeds,
    /// The lower limits that hold until over-drive is on, on a chip that has it.
    pub without_over_drive: Option<Speeds>,
    /// The flash needs one more wait state above each of these rates of the core.
    pub wait_state_mhz: &'static [u64],
}

pub struct Speeds {
    pub core_hz: u64,
    /// APB1 and APB2.
    pub apb_hz: [u64; 2],
}

impl Datasheet {
    pub fn flash_bytes(&self) -> u32 {
        self.sectors.iter().sum::<u32>() * 1024
    }

    pub fn has_pin(&self, pin: Pin) -> bool {
        self.package_pins.get(pin.port).is_some_and(|pins| pins & (1 << pin.number) != 0)
    }
}
