//! The backup SRAM. It outlasts resets, also that of the backup domain, and standby if its regulator is on.

use crate::error::Access;
use crate::peripherals::interface::{Context, Peripheral, ResetCause, Version};
use crate::random::Random;

const BYTES: u32 = 0x1000;

pub const BACKUP_RAM: Version =
    Version { size: BYTES, has_byte_lanes: true, ..Version::new("-", |context| Box::new(BackupRam::new(context))) };

struct BackupRam(Vec<u32>);

impl BackupRam {
    /// It holds noise.
    fn new(context: &Context) -> Self {
        let mut random = Random(context.now);
        Self((0..BYTES / 4).map(|_| random.next() as u32).collect())
    }
}

impl Peripheral for BackupRam {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        Ok(self.0[offset as usize / 4])
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        if context.may_write_backup() {
            self.0[offset as usize / 4] = value;
        }
        Ok(())
    }

    fn reset_in_place(&mut self, cause: ResetCause, context: &mut Context) -> bool {
        !matches!(cause, ResetCause::Standby) || context.power.has_backup_regulator
    }
}
