//! The form of a chip's table.

use crate::datasheet::Datasheet;
use crate::peripherals::interface::{
    Bus, ClockBits, Connections, DmaRequest, Kernel, KernelSource, PinUse, Triggers, Version,
};
use crate::pins::{Pin, PinSet, Selector};
use std::ops::Range;

/// In a list of interrupts, the place of one that this chip lacks. No core has so many.
pub const UNUSED: u16 = 127;

pub struct Chip {
    pub name: &'static str,
    pub datasheet: Datasheet,
    /// A clock that must run too before DBGMCU can keep the bus awake in sleep.
    pub debug_in_sleep_needs: Option<ClockBits>,
    /// Those with a model. Events of the same cycle, and the listeners to one trigger, are taken in this order.
    pub peripherals: &'static [Instance],
    pub unmodelled: &'static [Unmodelled],
}

/// A peripheral without a model.
pub struct Unmodelled {
    pub name: &'static str,
    pub addresses: Range<u32>,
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
            kernel: None,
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

    /// Two bits from `shift` on in RCC's DCKCFGR2 choose its own clock among `sources`.
    pub const fn kernel(mut self, shift: u32, sources: [KernelSource; 4]) -> Self {
        self.connections.kernel = Some(Kernel { shift, sources });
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

/// For [`Instance::triggers`].
pub const fn triggers(field: &'static str, sources: &'static str) -> Triggers {
    Triggers { field, sources }
}

/// For [`Instance::pins`]: a signal on an alternate function of these pins.
pub const fn function(signal: &'static str, number: u32, pins: &str) -> PinUse {
    PinUse { signal, pins: PinSet::of(pins), selector: Selector::Function(number) }
}

/// The same on the F1, while the bits `field` of AFIO's MAPR have this value.
pub const fn remapped(signal: &'static str, field: u32, value: u32, pins: &str) -> PinUse {
    let selector = Selector::Remap { field, bits: value << field.trailing_zeros() };
    PinUse { signal, pins: PinSet::of(pins), selector }
}

/// The same for a signal that cannot be remapped.
pub const fn fixed(signal: &'static str, pins: &str) -> PinUse {
    PinUse { signal, pins: PinSet::of(pins), selector: Selector::Remap { field: 0, bits: 0 } }
}

/// For [`Chip::unmodelled`].
pub const fn unmodelled(name: &'static str, address: u32, bytes: u32) -> Unmodelled {
    Unmodelled { name, addresses: address..address + bytes }
}

fn nth_name(names: &'static str, index: u32) -> Option<&'static str> {
    names.split(' ').nth(index as usize).filter(|name| *name != "-")
}

impl Chip {
    /// The place in the table of the row with this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.peripherals.iter().position(|row| row.connections.name == name)
    }

    /// Those of all its peripherals, with a model or without.
    pub fn peripheral_names(&self) -> impl Iterator<Item = &'static str> {
        self.peripherals.iter().map(|row| row.connections.name).chain(self.unmodelled.iter().map(|other| other.name))
    }

    /// The name and the first address of the peripheral at `address`, with a model or without.
    pub fn peripheral_at(&self, address: u32) -> Option<(&'static str, u32)> {
        let row = self.peripherals.iter().find(|row| row.contains(address));
        row.map(|row| (row.connections.name, row.address)).or_else(|| {
            let other = self.unmodelled.iter().find(|other| other.addresses.contains(&address))?;
            Some((other.name, other.addresses.start))
        })
    }
}
