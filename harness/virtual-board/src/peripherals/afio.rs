//! The F1's alternate function I/O: remapping, the debug port's pins, and the ports of EXTI's lines.

use super::interface::{Context, Peripheral, Signal, Version};
use crate::error::{Access, Refusal, forbidden, only};

pub const F1: Version = Version::new("EVCR MAPR EXTICR1 EXTICR2 EXTICR3 EXTICR4 - MAPR2", |context| {
    context.pins.remaps = 0;
    context.pins.exti_ports = [0; 16];
    Box::new(Afio([0; 8]))
});

const EVCR: u32 = 0;
const MAPR: u32 = 4;
const EVENT_OUTPUT: u32 = 1 << 7;
/// The value of SWJ_CFG that turns SWD off.
const NO_DEBUG_PORT: u32 = 4;

struct Afio([u32; 8]);

impl Peripheral for Afio {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        self.0.get(offset as usize / 4).copied().ok_or(Refusal::Register)
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        // The manual leaves undefined what SWJ_CFG reads as, but ST's own examples wait until it reads as written.
        let kept = if offset == MAPR { 0x0700_ffff } else { 0xffff };
        *self.0.get_mut(offset as usize / 4).ok_or(Refusal::Register)? = value & kept;
        match offset {
            EVCR => _ = only(value, !EVENT_OUTPUT)?,
            MAPR if (value >> 24) & 7 == NO_DEBUG_PORT => {
                return forbidden(
                    "SWJ_CFG in AFIO.MAPR turns the debug port off, so that no probe can reach the chip; keep SWD \
                     on, which in CubeMX is SYS, Debug, Serial Wire",
                );
            }
            MAPR => context.pins.remaps = value & 0xffff,
            0x08..0x18 => context.pins.set_exti_ports(offset as usize / 4 - 2, value),
            _ => {}
        }
        context.send(Signal::PinChange);
        Ok(())
    }
}
