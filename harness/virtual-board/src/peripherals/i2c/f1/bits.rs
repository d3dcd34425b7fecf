//! The places of the F1's I2C registers, and their bits.

pub const CR1: usize = 0;
pub const CR2: usize = 1;
pub const OAR1: usize = 2;
pub const OAR2: usize = 3;
pub const DR: usize = 4;
pub const SR1: usize = 5;
pub const SR2: usize = 6;
pub const CCR: usize = 7;
pub const TRISE: usize = 8;
/// The bits that each register keeps of a write.
pub const WRITABLE: [u32; 10] = [0xbffb, 0x1f3f, 0xc3ff, 0xff, 0xff, 0, 0, 0xcfff, 0x3f, 0x1f];

pub const ENABLE: u32 = 1;
/// SMBUS and ENPEC.
pub const SMBUS: u32 = (1 << 1) | (1 << 5);
pub const GENERAL_CALL: u32 = 1 << 6;
pub const NO_STRETCH: u32 = 1 << 7;
pub const START: u32 = 1 << 8;
pub const STOP: u32 = 1 << 9;
pub const ACK: u32 = 1 << 10;
pub const POS: u32 = 1 << 11;
pub const RESET: u32 = 1 << 15;

pub const ERROR_INTERRUPT: u32 = 1 << 8;
pub const EVENT_INTERRUPT: u32 = 1 << 9;
pub const BUFFER_INTERRUPT: u32 = 1 << 10;
pub const DMA: u32 = 1 << 11;
pub const LAST: u32 = 1 << 12;

pub const SB: u32 = 1;
pub const ADDR: u32 = 1 << 1;
pub const BTF: u32 = 1 << 2;
pub const ADD10: u32 = 1 << 3;
pub const STOPF: u32 = 1 << 4;
pub const RXNE: u32 = 1 << 6;
pub const TXE: u32 = 1 << 7;
pub const AF: u32 = 1 << 10;

/// TRA, GENCALL and DUALF.
pub const TRANSMITS: u32 = 1 << 2;
pub const CALLED_GENERALLY: u32 = 1 << 4;
pub const CALLED_SECOND: u32 = 1 << 7;
