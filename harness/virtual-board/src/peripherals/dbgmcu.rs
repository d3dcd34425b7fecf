//! The chip's debug support: its ID, and the bit that keeps the core's clock running in sleep. The freeze bits
//! hold what is written, and stop nothing.

use super::interface::{Context, Peripheral, ResetCause, Version};
use crate::error::{Access, Refusal};

/// It keeps its freeze bits in CR, and has no registers for them.
pub const F1: Version = Version::new("IDCODE CR", |_| Box::new(Dbgmcu { registers: vec![0] }));
pub const F4: Version = Version::new("IDCODE CR APB1_FZ APB2_FZ", |_| Box::new(Dbgmcu { registers: vec![0; 3] }));

const DEBUG_IN_SLEEP: u32 = 1;

struct Dbgmcu {
    /// From CR on.
    registers: Vec<u32>,
}

impl Dbgmcu {
    fn register(&mut self, offset: u32) -> Access<&mut u32> {
        self.registers.get_mut(offset as usize / 4 - 1).ok_or(Refusal::Register)
    }
}

impl Peripheral for Dbgmcu {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        if offset == 0 { Ok(context.datasheet.id_code) } else { self.register(offset).copied() }
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        if offset != 0 {
            *self.register(offset)? = value;
            context.debug_in_sleep = self.registers[0] & DEBUG_IN_SLEEP != 0;
            context.changed = true;
        }
        Ok(())
    }

    /// Only power-up clears it.
    fn reset_in_place(&mut self, _: ResetCause, _: &mut Context) -> bool {
        true
    }
}
