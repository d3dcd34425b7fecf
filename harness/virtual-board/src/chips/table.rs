//! The form of a chip's table.

use crate::datasheet::Datasheet;
use crate::peripherals::interface::{Bus, ClockBits, Connections, DmaRequest, PinUse, Triggers, Version};
use crate::pins::{Mode, Pin, pin};

const KIBIBYTE: u32 = 0x400;

pub struct Chip {
    pub name: &'static str,
    pub datasheet: Datasheet,
    /// A clock that must run too before DBGMCU can keep the bus awake in sleep.
    pub debug_in_sleep_needs: Option<ClockBits>,
    /// Those with a model. Events of the same cycle, and the listeners to one trigger, are taken in this order.
    pub peripherals: &'static [Instance],
    /// The names of all its peripherals from each address on, one to a kibibyte, with a dash for each gap.
    /// Messages take from here the names of those without a model.
    pub memory_map: &'static [(u32, &'static str)],
}

/// A row of the table: one peripheral.
pub struct Instance {
    pub address: u32,
    pub version: &'static Version,
    pub connections: Connections,
}

impl Instance {
    pub const fn new(name: &'static str, address: u32, version: &'static Version) -> Self {
        let connections = Connections {
            name,
            clock: None,
            reset: None,
            interrupts: &[],
            dma: &[],
            triggers: &[],
            pins: &[],
            channels: &[],
        };
        Self { address, version, connections }
    }

    /// Its bit in the bus's enable register, and in the bus's reset register.
    pub const fn clock(self, bus: Bus, bit: u32) -> Self {
        self.clock_of_any(bus, 1 << bit).reset(bus, bit)
    }

    /// It has no bit of its own, and runs while any of these does.
    pub const fn clock_of_any(mut self, bus: Bus, mask: u32) -> Self {
        self.connections.clock = Some(ClockBits { bus, mask });
        self
    }

    /// Its reset bit, where that is not in the place of its enable bit.
    pub const fn reset(mut self, bus: Bus, bit: u32) -> Self {
        self.connections.reset = Some(ClockBits { bus, mask: 1 << bit });
        self
    }

    /// Its reset bit has no effect on the model.
    pub const fn without_reset(mut self) -> Self {
        self.connections.reset = None;
        self
    }

    pub const fn interrupts(mut self, numbers: &'static [u16]) -> Self {
        self.connections.interrupts = numbers;
        self
    }

    pub const fn dma(mut self, requests: &'static [DmaRequest]) -> Self {
        self.connections.dma = requests;
        self
    }

    pub const fn triggers(mut self, triggers: &'static [Triggers]) -> Self {
        self.connections.triggers = triggers;
        self
    }

    pub const fn pins(mut self, pins: &'static [PinUse]) -> Self {
        self.connections.pins = pins;
        self
    }

    pub const fn channels(mut self, pins: &'static [Pin]) -> Self {
        self.connections.channels = pins;
        self
    }

    #[inline]
    pub fn contains(&self, address: u32) -> bool {
        address.wrapping_sub(self.address) < self.version.size
    }

    /// The name of the register at `address`, which it contains.
    pub fn register_name(&self, address: u32) -> Option<&'static str> {
        nth_name(self.version.registers, (address - self.address) / 4)
    }
}

/// For [`Instance::dma`].
pub const fn request(signal: &'static str, controller: &'static str, stream: usize, channel: u32) -> DmaRequest {
    DmaRequest { signal, controller, stream, channel }
}

/// For [`Instance::pins`]: a signal on a pin's alternate function.
pub const fn function(signal: &'static str, pin_name: &str, number: u32) -> PinUse {
    PinUse { signal, pin: pin(pin_name), mode: Mode::Function(number) }
}

fn nth_name(names: &'static str, index: u32) -> Option<&'static str> {
    names.split(' ').nth(index as usize).filter(|name| *name != "-")
}

impl Chip {
    /// The place in the table of the row with this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.peripherals.iter().position(|row| row.connections.name == name)
    }

    /// The name of the peripheral at `address`. Each further kibibyte of a large one has a name of its own.
    pub fn peripheral_name(&self, address: u32) -> Option<&'static str> {
        match self.peripherals.iter().find(|row| row.contains(address) && address - row.address < KIBIBYTE) {
            Some(row) => Some(row.connections.name),
            None => {
                self.memory_map.iter().find_map(|&(base, names)| nth_name(names, address.checked_sub(base)? / KIBIBYTE))
            }
        }
    }
}
