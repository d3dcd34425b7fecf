//! How one instance of a peripheral is connected within its chip: the part of its row that its model can see.

use super::clocks::ClockBits;
use crate::pins::{Mode, Pin};

pub struct Connections {
    /// As in the reference manual. Other rows, the boards' wiring and messages refer to it by this.
    pub name: &'static str,
    /// It has a clock while one of these enable bits is set. With none, it always has.
    pub clock: Option<ClockBits>,
    /// Its bit in RCC's reset registers.
    pub reset: Option<ClockBits>,
    /// The NVIC's numbers. Several rows may share one.
    pub interrupts: &'static [u16],
    /// The streams that can serve it, which are tried in this order.
    pub dma: &'static [DmaRequest],
    pub triggers: &'static [Triggers],
    pub pins: &'static [PinUse],
    /// The pin of each analog channel, in order.
    pub channels: &'static [Pin],
}

/// A cell of the manual's table of DMA requests.
pub struct DmaRequest {
    /// Which of the peripheral's requests this is.
    pub signal: &'static str,
    pub controller: &'static str,
    pub stream: usize,
    pub channel: u32,
}

/// What a register's field can choose as a trigger.
pub struct Triggers {
    pub field: &'static str,
    /// Each code, with the peripheral whose trigger output it selects.
    pub sources: &'static [(u32, &'static str)],
}

/// A pin that carries one of the peripheral's signals while it is in this mode.
pub struct PinUse {
    pub signal: &'static str,
    pub pin: Pin,
    pub mode: Mode,
}

impl Connections {
    pub fn trigger_sources(&self, field: &str) -> &'static [(u32, &'static str)] {
        self.triggers.iter().find(|triggers| triggers.field == field).map_or(&[], |triggers| triggers.sources)
    }

    /// Whether any code selects the trigger output of `source`.
    pub fn listens_to(&self, source: &str) -> bool {
        self.triggers.iter().flat_map(|triggers| triggers.sources).any(|(_, name)| *name == source)
    }

    /// Whether `code` in `field` selects the trigger output of `source`.
    pub fn selects(&self, field: &str, code: u32, source: &str) -> bool {
        self.trigger_sources(field).contains(&(code, source))
    }
}
