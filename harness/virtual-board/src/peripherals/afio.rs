//! The F1's alternate function I/O. No pin may be remapped, and SWD must stay on; JTAG may go.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal, only};

pub const F1: Version = Version { checks_clock_limits: true, ..Version::new("EVCR MAPR", |_| Box::new(Afio)) };

const MAPR: u32 = 4;
/// SWJ_CFG, and its value that turns SWD off.
const DEBUG_PORTS: u32 = 7 << 24;
const NO_DEBUG_PORT: u32 = 4;

struct Afio;

impl Peripheral for Afio {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        if offset == MAPR { Ok(0) } else { Err(Refusal::Register) }
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, _: &mut Context) -> Access {
        match offset {
            MAPR if value >> 24 == NO_DEBUG_PORT => Err(Refusal::Bits(value)),
            MAPR => only(value, DEBUG_PORTS).map(drop),
            _ => Err(Refusal::Register),
        }
    }
}
