//! The system configuration controller: the ports of EXTI's lines, and the Ethernet PHY's interface. Its other
//! settings are electrical, and only hold what is written.

use super::interface::{Context, Peripheral, Signal, Version};
use crate::error::{Access, Refusal, only};

pub const F4: Version = Version::new("MEMRMP PMC EXTICR1 EXTICR2 EXTICR3 EXTICR4 - CBR CMPCR - - CFGR", |context| {
    context.rmii = false;
    context.pins.exti_ports = [0; 16];
    Box::new(Syscfg([0; 12]))
});

const MEMRMP: u32 = 0x00;
const PMC: u32 = 0x04;
const CMPCR: u32 = 0x20;
const RMII: u32 = 1 << 23;
/// The bits of MEMRMP that put something other than the flash at address 0, or swap its banks.
const REMAPS: u32 = 0x107;

struct Syscfg([u32; 12]);

impl Peripheral for Syscfg {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        let value = *self.0.get(offset as usize / 4).ok_or(Refusal::Register)?;
        // The compensation cell is ready at once.
        Ok(if offset == CMPCR { (value & 1) * 0x101 } else { value })
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        *self.0.get_mut(offset as usize / 4).ok_or(Refusal::Register)? = value;
        match offset {
            MEMRMP => _ = only(value, !REMAPS)?,
            PMC => context.rmii = value & RMII != 0,
            0x08..0x18 => {
                context.pins.set_exti_ports(offset as usize / 4 - 2, value);
                context.send(Signal::PinChange);
            }
            _ => {}
        }
        Ok(())
    }
}
