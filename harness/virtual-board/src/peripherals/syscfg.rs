//! The system configuration controller, of which only the choice of the Ethernet PHY's interface is modelled.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal, only};

pub const F4: Version = Version::new("MEMRMP PMC EXTICR1 EXTICR2 EXTICR3 EXTICR4", |context| {
    context.rmii = false;
    Box::new(Syscfg)
});

const PMC: u32 = 4;
const RMII: u32 = 1 << 23;

struct Syscfg;

impl Peripheral for Syscfg {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        match offset {
            PMC => Ok(if context.rmii { RMII } else { 0 }),
            _ => Err(Refusal::Register),
        }
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            PMC => only(value, RMII).map(|value| context.rmii = value != 0),
            _ => Err(Refusal::Register),
        }
    }
}
