//! The places of the F7's I2C registers, and their bits.

pub const CR1: usize = 0;
pub const CR2: usize = 1;
pub const OAR1: usize = 2;
pub const OAR2: usize = 3;
pub const TIMINGR: usize = 4;
pub const TIMEOUTR: usize = 5;
pub const ISR: usize = 6;
pub const ICR: usize = 7;
pub const RXDR: usize = 9;
pub const TXDR: usize = 10;
/// The bits that each register keeps of a write.
pub const WRITABLE: [u32; 11] = [0xff_dfff, 0x3ff_ffff, 0x87ff, 0x87fe, 0xf0ff_ffff, 0x8fff_9fff, 0, 0, 0, 0, 0];

pub const ENABLE: u32 = 1;
pub const NO_ANALOG_FILTER: u32 = 1 << 12;
/// RXDMAEN and TXDMAEN.
pub const DMA: [u32; 2] = [1 << 15, 1 << 14];
pub const BYTE_CONTROL: u32 = 1 << 16;
pub const NO_STRETCH: u32 = 1 << 17;
pub const GENERAL_CALL: u32 = 1 << 19;
/// SMBHEN, SMBDEN, ALERTEN and PECEN.
pub const SMBUS: u32 = 15 << 20;
/// TIMOUTEN and TEXTEN.
pub const TIMEOUTS: u32 = (1 << 15) | (1 << 31);

pub const READ: u32 = 1 << 10;
pub const TEN_BIT: u32 = 1 << 11;
pub const HEADER_ONLY: u32 = 1 << 12;
pub const START: u32 = 1 << 13;
pub const STOP: u32 = 1 << 14;
pub const NACK: u32 = 1 << 15;
pub const RELOAD: u32 = 1 << 24;
pub const AUTOEND: u32 = 1 << 25;

// From TXIS to TC, each flag has its interrupt's enable bit in the same place in CR1.
pub const TXE: u32 = 1;
pub const TXIS: u32 = 1 << 1;
pub const RXNE: u32 = 1 << 2;
pub const ADDR: u32 = 1 << 3;
pub const NACKF: u32 = 1 << 4;
pub const STOPF: u32 = 1 << 5;
pub const TC: u32 = 1 << 6;
pub const TCR: u32 = 1 << 7;
