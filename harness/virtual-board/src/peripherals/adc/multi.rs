//! The dual and triple modes, in which ADC1 starts the others.

use super::settings::Group;

#[derive(Clone, Copy, Default)]
pub struct Multi {
    /// The converters after ADC1 that take part.
    pub slaves: usize,
    /// How their regular groups follow ADC1's, if they do.
    pub regular: Option<Stagger>,
    pub injects_together: bool,
    /// How their regular results reach ADC1's stream, if they do.
    pub packing: Option<Packing>,
    /// CCR's DDS.
    pub dma_goes_on: bool,
}

/// All times are in the ADC's cycles.
#[derive(Clone, Copy)]
pub enum Stagger {
    Simultaneous,
    /// Each starts so long after the one before, or two cycles after that one has sampled.
    Interleaved(u64),
    /// The F1's way: ADC2 starts first, and ADC1 after `delay`. The slow form goes on without CONT.
    SlaveFirst {
        delay: u64,
        is_endless: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    /// The results go through CDR in turn: so many in an item, each of so many bits.
    InTurn { results: usize, bits: u32 },
    /// The F1's way: ADC1's DR has the latest result of ADC2 in its upper half.
    UpperHalf,
}

impl Multi {
    /// The converters, from ADC1 on, that start when this group of ADC1 does.
    pub fn started_by(&self, group: Group) -> usize {
        let is_joined = if group == Group::Regular { self.regular.is_some() } else { self.injects_together };
        1 + if is_joined { self.slaves } else { 0 }
    }

    /// The converters, from ADC1 on, whose results go to ADC1's stream.
    pub fn sharing(&self) -> usize {
        1 + self.packing.map_or(0, |_| self.slaves)
    }
}
