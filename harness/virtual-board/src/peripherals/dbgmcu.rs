//! The chip's debug support: its ID, the bits that keep the core's clock running in the low-power modes, and those
//! that freeze the watchdogs and the RTC while the core is halted. The other freeze bits stop nothing.

use super::interface::{Context, Peripheral, ResetCause, Signal, Version};
use crate::error::{Access, Refusal};

/// It keeps its freeze bits in CR, and has no registers for them.
pub const F1: Version = Version::new("IDCODE CR", |_| Box::new(Dbgmcu { registers: vec![0] }));
pub const F4: Version = Version::new("IDCODE CR APB1_FZ APB2_FZ", |_| Box::new(Dbgmcu { registers: vec![0; 3] }));

struct Dbgmcu {
    /// From CR on.
    registers: Vec<u32>,
}

impl Dbgmcu {
    fn register(&mut self, offset: u32) -> Access<&mut u32> {
        self.registers.get_mut(offset as usize / 4 - 1).ok_or(Refusal::Register)
    }

    fn publish(&self, context: &mut Context) {
        let (control, power) = (self.registers[0], &mut context.power);
        [context.debug_in_sleep, power.debug_in_stop, power.debug_in_standby] = [1, 2, 4].map(|bit| control & bit != 0);
        // The F1 has the IWDG's in bit 8 and the WWDG's in bit 9.
        let freeze_bits = self.registers.get(1).copied().unwrap_or(((control & 0x100) << 4) | ((control & 0x200) << 2));
        if std::mem::replace(&mut power.freeze_bits, freeze_bits) != freeze_bits {
            context.send(Signal::ClockChange);
        }
        context.changed = true;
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
            self.publish(context);
        }
        Ok(())
    }

    /// Only power-up clears it.
    fn reset_in_place(&mut self, _: ResetCause, _: &mut Context) -> bool {
        true
    }
}
