//! How one instance of a peripheral is connected within its chip: the part of its row that its model can see.

use super::clocks::{ClockBits, Kernel};
use crate::pins::{Pin, PinSet, PinUse};

pub struct Connections {
    /// As in the reference manual. Other rows, the boards' wiring and messages refer to it by this.
    pub name: &'static str,
    /// It has a clock while one of these enable bits is set. With none, it always has.
    pub clock: Option<ClockBits>,
    /// Its bit in RCC's reset registers.
    pub reset: Option<ClockBits>,
    pub kernel: Option<Kernel>,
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
    /// What each code from 0 on selects, as a row and its output such as `TIM2.TRGO`, with a dash for each gap.
    pub sources: &'static str,
}

impl Triggers {
    /// Each code, with its row and that one's output.
    pub fn codes(&self) -> impl Iterator<Item = (u32, &'static str, &'static str)> + use<> {
        let sources = (0..).zip(self.sources.split_whitespace());
        sources.filter_map(|(code, source)| source.split_once('.').map(|(row, output)| (code, row, output)))
    }
}

impl Connections {
    /// The row and its output that `code` in `field` selects.
    pub fn trigger_source(&self, field: &str, code: u32) -> Option<(&'static str, &'static str)> {
        let triggers = self.triggers.iter().find(|triggers| triggers.field == field)?;
        triggers.codes().find(|source| source.0 == code).map(|(_, row, output)| (row, output))
    }

    /// The ways in which a signal can reach pins.
    pub fn pin_uses<'a>(&self, signal: &'a str) -> impl Iterator<Item = &'static PinUse> + use<'a> {
        self.pins.iter().filter(move |pin_use| pin_use.signal == signal)
    }

    /// Every pin that can carry a signal.
    pub fn pins_of(&self, signal: &str) -> PinSet {
        self.pin_uses(signal).fold(PinSet::EMPTY, |set, pin_use| set | pin_use.pins)
    }
}
