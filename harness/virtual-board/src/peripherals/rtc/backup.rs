//! The F1's backup registers. The tamper pin, the calibration and the output on PC13 have no model.

use crate::error::{Access, only, unmodelled};
use crate::peripherals::interface::{Context, Peripheral, ResetCause, Version};
use crate::pins::pin;

pub const F1_BACKUP: Version =
    Version::new("- DR1 DR2 DR3 DR4 DR5 DR6 DR7 DR8 DR9 DR10 RTCCR CR CSR", |_| Box::new(Backup([0; 14])));

const RTCCR: u32 = 0x2c;
const CR: u32 = 0x30;
const CSR: u32 = 0x34;

/// CCO and ASOE.
const OUTPUTS: u32 = 3 << 7;

/// For an RTC whose output has been turned on. CubeMX does that unasked, so it is a gap only if a wire could show it.
pub(super) fn report_output(context: &mut Context) -> Access {
    let message = "the virtual board has no model of the RTC's output on PC13";
    if context.circuit.nets.has_wire(pin("PC13")) {
        return unmodelled(format!("{message}; run this image on a physical board"));
    }
    context.note(format!("{message}, which stays as its port sets it"));
    Ok(())
}

struct Backup([u32; 14]);

impl Peripheral for Backup {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        Ok(self.0.get(offset as usize / 4).copied().unwrap_or(0))
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let (bits, unmodelled) = match offset {
            4..RTCCR => (0xffff, 0),
            RTCCR => (0x3ff, 0x7f),
            CR => (3, 1),
            CSR => (4, 0),
            _ => return Ok(()),
        };
        if !context.may_write_backup() || context.power.is_backup_in_reset {
            return Ok(());
        }
        self.0[offset as usize / 4] = value & bits;
        only(value & unmodelled, 0)?;
        if offset == RTCCR && value & OUTPUTS != 0 { report_output(context) } else { Ok(()) }
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        if context.power.is_backup_in_reset {
            self.0.fill(0);
        }
    }

    fn reset_in_place(&mut self, _: ResetCause, _: &mut Context) -> bool {
        true
    }
}
