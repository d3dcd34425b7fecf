//! The status bits. `IDLE` to `EMPTY` have their interrupts' enable bits in the same places of CR1.

pub const PARITY_ERROR: u32 = 1;
pub const FRAMING_ERROR: u32 = 1 << 1;
pub const OVERRUN: u32 = 1 << 3;
pub const IDLE: u32 = 1 << 4;
pub const RECEIVED: u32 = 1 << 5;
pub const COMPLETE: u32 = 1 << 6;
pub const EMPTY: u32 = 1 << 7;
pub const CTS_CHANGED: u32 = 1 << 9;
// Only the F7 shows these in its status register.
pub const CLEAR_TO_SEND: u32 = 1 << 10;
pub const TIMED_OUT: u32 = 1 << 11;
pub const BUSY: u32 = 1 << 16;
pub const MATCHED: u32 = 1 << 17;
pub const BREAK: u32 = 1 << 18;
pub const MUTED: u32 = 1 << 19;
