//! The registers that set a converter up, and what they mean.

use super::multi::Multi;
use crate::peripherals::interface::Edge;

// The registers, by their words.
pub const SR: usize = 0;
pub const CR1: usize = 1;
pub const CR2: usize = 2;
pub const SMPR1: usize = 3;
pub const SMPR2: usize = 4;
pub const JOFR1: usize = 5;
pub const HTR: usize = 9;
pub const LTR: usize = 10;
pub const SQR1: usize = 11;
pub const SQR2: usize = 12;
pub const SQR3: usize = 13;
pub const JSQR: usize = 14;
pub const JDR1: usize = 15;
pub const DR: usize = 19;

// SR.
pub const WATCHDOG: u32 = 1;
pub const END: u32 = 1 << 1;
pub const INJECTED_END: u32 = 1 << 2;
pub const INJECTED_STARTED: u32 = 1 << 3;
pub const STARTED: u32 = 1 << 4;
pub const OVERRUN: u32 = 1 << 5;
// CR1.
const SCAN: u32 = 1 << 8;
const GUARDS_ONE: u32 = 1 << 9;
const AUTO_INJECTION: u32 = 1 << 10;
const DISCONTINUOUS: u32 = 1 << 11;
const GUARDS_REGULAR: u32 = 1 << 23;
// CR2.
pub const ON: u32 = 1;
pub const CONTINUOUS: u32 = 1 << 1;
pub const DMA: u32 = 1 << 8;
pub const DMA_GOES_ON: u32 = 1 << 9;
pub const END_AFTER_EACH: u32 = 1 << 10;
const LEFT_ALIGNED: u32 = 1 << 11;

/// A converter's two groups of channels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Regular,
    Injected,
}

pub const GROUPS: [Group; 2] = [Group::Regular, Group::Injected];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Trigger {
    pub code: u32,
    /// As in EXTEN: 1 for the rising one, and 2 for the falling one.
    pub edges: u32,
}

impl Trigger {
    pub fn fires_on(self, edge: Edge) -> bool {
        edge == Edge::Pulse || self.edges & (1 << u32::from(edge == Edge::Falling)) != 0
    }
}

/// Where the versions differ.
pub struct Variant {
    /// The bits that CR1 and CR2 keep.
    pub control_bits: [u32; 2],
    /// The bits of CR2 that start a calibration or reset it, each with the ADC's cycles that this takes.
    pub calibrations: &'static [(u32, u64)],
    /// What a group listens to, by CR2.
    pub trigger: fn(Group, u32) -> Option<Trigger>,
    /// Whether writing the second value over the first in CR2 starts a group of a converter that is on.
    pub starts: fn(Group, u32, u32) -> bool,
    /// Whether, by its CR2, a slave lets ADC1 start this group.
    pub follows: fn(Group, u32) -> bool,
    /// How the converters work together, by ADC1's settings and CCR. None is a mode without a model.
    pub multi: fn(&Settings, u32) -> Option<Multi>,
    /// Whether TSVREFE is set, by the same.
    pub has_sensors_on: fn(&Settings, u32) -> bool,
    pub sampling_cycles: [u64; 8],
    /// Otherwise a new result replaces an unread one, and DMA requests never end.
    pub detects_overrun: bool,
    /// The flags at the end of an injected sequence.
    pub injected_end: u32,
    /// Whether a discontinuous sequence sets EOC after every conversion.
    pub flags_each_part: bool,
    /// Otherwise a pin in another mode is only doubtful.
    pub needs_analog_mode: bool,
    pub max_mhz: u64,
    /// The register that has ADCPRE.
    pub prescaler_register: &'static str,
    pub power_up_micros: u64,
}

pub struct Settings {
    pub variant: &'static Variant,
    /// From SR, whose word is not used, to JSQR.
    pub words: [u32; JDR1],
}

impl Settings {
    pub fn new(variant: &'static Variant) -> Self {
        let mut words = [0; JDR1];
        words[HTR] = 0xfff;
        Self { variant, words }
    }

    /// Stores a register's bits, and gives the old ones.
    pub fn store(&mut self, word: usize, value: u32) -> u32 {
        let bits = match word {
            CR1 | CR2 => self.variant.control_bits[word - CR1],
            SMPR1 => 0x07ff_ffff,
            SMPR2 | SQR2 | SQR3 => 0x3fff_ffff,
            SQR1 => 0xff_ffff,
            JSQR => 0x3f_ffff,
            _ => 0xfff,
        };
        std::mem::replace(&mut self.words[word], value & bits)
    }

    /// Whether one of these bits of CR2 is set.
    pub fn has(&self, bits: u32) -> bool {
        self.words[CR2] & bits != 0
    }

    pub fn injects_automatically(&self) -> bool {
        self.words[CR1] & AUTO_INJECTION != 0
    }

    /// The flags whose interrupt is enabled.
    pub fn interrupt_mask(&self) -> u32 {
        let flag = |bit: u32, flag: u32| ((self.words[CR1] >> bit) & 1) * flag;
        flag(5, END) | flag(6, WATCHDOG) | flag(7, INJECTED_END) | flag(26, OVERRUN)
    }

    pub fn length(&self, group: Group) -> usize {
        let last = if group == Group::Regular { self.words[SQR1] } else { self.words[JSQR] } >> 20;
        if self.words[CR1] & SCAN == 0 { 1 } else { last as usize + 1 }
    }

    /// The conversions that one trigger starts, in discontinuous mode.
    pub fn part_length(&self, group: Group) -> Option<usize> {
        let length = if group == Group::Regular { (self.words[CR1] >> 13) as usize % 8 + 1 } else { 1 };
        (self.words[CR1] & (DISCONTINUOUS << group as u32) != 0).then_some(length)
    }

    /// The channel at a rank, which is counted from 0. A short injected sequence takes the last of its four places.
    pub fn channel(&self, group: Group, rank: usize) -> usize {
        let (word, place) = match group {
            Group::Regular => (SQR3 - rank / 6, rank % 6),
            Group::Injected => (JSQR, 3 - (self.words[JSQR] >> 20) as usize + rank),
        };
        (self.words[word] >> (5 * place)) as usize % 32
    }

    pub fn channels(&self, group: Group) -> impl Iterator<Item = usize> {
        (0..self.length(group)).map(move |rank| self.channel(group, rank))
    }

    /// In the ADC's cycles, as is the next.
    pub fn sampling_cycles(&self, channel: usize) -> u64 {
        let word = self.words[if channel < 10 { SMPR2 } else { SMPR1 }];
        self.variant.sampling_cycles[(word >> (channel % 10 * 3)) as usize % 8]
    }

    pub fn conversion_cycles(&self, channel: usize) -> u64 {
        self.sampling_cycles(channel) + u64::from(self.bits())
    }

    fn bits(&self) -> u32 {
        12 - 2 * ((self.words[CR1] >> 24) & 3)
    }

    /// What a data register holds for a 12-bit code. An injected result has a sign, and six bits align to a byte.
    pub fn result(&self, group: Group, rank: usize, code: u32) -> u32 {
        let bits = self.bits();
        let offset = if group == Group::Injected { self.words[JOFR1 + rank] } else { 0 };
        let width = if bits == 6 { 8 } else { 16 };
        let shift = if self.has(LEFT_ALIGNED) { width - bits - group as u32 } else { 0 };
        ((code >> (12 - bits)).wrapping_sub(offset) << shift) & 0xffff
    }

    /// Whether the watchdog guards any channel.
    pub fn has_watchdog(&self) -> bool {
        self.words[CR1] & (GUARDS_REGULAR | (GUARDS_REGULAR >> 1)) != 0
    }

    pub fn guards(&self, group: Group, channel: usize) -> bool {
        let control = self.words[CR1];
        control & (GUARDS_REGULAR >> group as u32) != 0
            && (control & GUARDS_ONE == 0 || control as usize % 32 == channel)
    }

    /// The thresholds have twelve bits at any resolution.
    pub fn is_outside_window(&self, code: u32) -> bool {
        !(self.words[LTR]..=self.words[HTR]).contains(&(code & (u32::MAX << (12 - self.bits()))))
    }
}
