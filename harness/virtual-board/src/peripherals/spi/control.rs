//! What an SPI's two control registers say.

pub const CLOCK_PHASE: u32 = 1;
pub const MASTER: u32 = 1 << 2;
pub const ENABLE: u32 = 1 << 6;
const LSB_FIRST: u32 = 1 << 7;
pub const INTERNAL_SELECT: u32 = 1 << 8;
pub const SOFTWARE_SELECT: u32 = 1 << 9;
const RECEIVE_ONLY: u32 = 1 << 10;
/// DFF, or CRCL on the F7.
const WIDE: u32 = 1 << 11;
pub const CRC_NEXT: u32 = 1 << 12;
pub const CRC_ENABLE: u32 = 1 << 13;
const ONE_LINE_OUT: u32 = 1 << 14;
pub const ONE_LINE: u32 = 1 << 15;

const SELECT_OUTPUT: u32 = 1 << 2;
const SELECT_PULSE: u32 = 1 << 3;
pub const TI_MODE: u32 = 1 << 4;
pub const ERROR_INTERRUPT: u32 = 1 << 5;
pub const RX_INTERRUPT: u32 = 1 << 6;
pub const TX_INTERRUPT: u32 = 1 << 7;
const EIGHT_BITS: u32 = 7 << 8;
pub const BYTE_THRESHOLD: u32 = 1 << 12;
pub const ODD_RX_DMA: u32 = 1 << 13;
pub const ODD_TX_DMA: u32 = 1 << 14;

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    F1,
    F4,
    F7,
}

#[derive(Clone, Copy)]
pub struct Control {
    pub family: Family,
    pub cr1: u32,
    pub cr2: u32,
}

impl Control {
    pub fn new(family: Family) -> Self {
        Self { family, cr1: 0, cr2: if family == Family::F7 { EIGHT_BITS } else { 0 } }
    }

    pub fn set_cr2(&mut self, value: u32) {
        self.cr2 = match self.family {
            Family::F1 => value & 0xe7,
            Family::F4 => value & 0xf7,
            // A size below four bits becomes eight.
            Family::F7 => (value & 0x7fff) | if (value >> 8) & 15 < 3 { EIGHT_BITS } else { 0 },
        };
    }

    /// Whether all these bits of CR1 are set.
    pub fn has(self, bits: u32) -> bool {
        self.cr1 & bits == bits
    }

    pub fn has_fifos(self) -> bool {
        self.family == Family::F7
    }

    pub fn is_running_slave(self) -> bool {
        self.cr1 & (ENABLE | MASTER) == ENABLE
    }

    /// CPOL and CPHA.
    pub fn mode(self) -> u32 {
        self.cr1 & 3
    }

    /// Cycles of the bus to one of SCK.
    pub fn divider(self) -> u64 {
        2 << ((self.cr1 >> 3) & 7)
    }

    pub fn frame_bits(self) -> u32 {
        if self.has_fifos() { ((self.cr2 >> 8) & 15) + 1 } else { self.crc_bits() }
    }

    pub fn crc_bits(self) -> u32 {
        if self.has(WIDE) { 16 } else { 8 }
    }

    pub fn sends(self) -> bool {
        if self.has(ONE_LINE) { self.has(ONE_LINE_OUT) } else { !self.has(RECEIVE_ONLY) }
    }

    pub fn receives(self) -> bool {
        !self.has(ONE_LINE | ONE_LINE_OUT)
    }

    /// With one line, a master uses MOSI both ways and a slave uses MISO.
    pub fn input_signal(self) -> &'static str {
        if self.has(MASTER) == self.has(ONE_LINE) { "MOSI" } else { "MISO" }
    }

    pub fn drives_select(self) -> bool {
        self.cr1 & (MASTER | SOFTWARE_SELECT) == MASTER && self.cr2 & SELECT_OUTPUT != 0
    }

    pub fn pulses_select(self) -> bool {
        self.drives_select() && self.cr2 & SELECT_PULSE != 0 && !self.has(CLOCK_PHASE)
    }

    /// Turns a frame's value into its bits on the line, with the first one highest, or those back into the value.
    pub fn line_order(self, word: u16) -> u16 {
        let unused = 16 - self.frame_bits();
        if self.has(LSB_FIRST) { word.reverse_bits() >> unused } else { word & (u16::MAX >> unused) }
    }
}
