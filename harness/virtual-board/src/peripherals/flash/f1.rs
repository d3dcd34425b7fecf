//! The flash controller of the F1, after RM0008.

use super::lock::Lock;
use crate::error::{Access, Refusal, forbidden, only};
use crate::memory::FLASH_BASE;
use crate::peripherals::interface::{Context, Peripheral, Version};

pub const F1: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new("ACR KEYR OPTKEYR SR CR AR - OBR WRPR", |context| {
        context.clocks.wait_states = 0;
        Box::new(Flash { prefetch: true, status: 0, control: 0, address: 0, lock: Lock::new() })
    })
};

// CR.
const PROGRAM: u32 = 1;
const PAGE_ERASE: u32 = 2;
const MASS_ERASE: u32 = 4;
const START: u32 = 1 << 6;
const LOCK: u32 = 1 << 7;
// SR.
const PROGRAM_ERROR: u32 = 1 << 2;
const DONE: u32 = 1 << 5;

struct Flash {
    prefetch: bool,
    status: u32,
    control: u32,
    address: u32,
    lock: Lock,
}

impl Flash {
    fn control(&mut self, value: u32, context: &Context) {
        self.control = value & !(START | LOCK);
        self.lock.is_locked = value & LOCK != 0;
        if value & START != 0 && value & (PAGE_ERASE | MASS_ERASE) != 0 {
            let flash = &context.memory.flash;
            let page_bytes = u64::from(context.datasheet.sectors[0]) * 1024;
            let page = u64::from(self.address) / page_bytes * page_bytes % flash.len();
            let (start, length) = if value & MASS_ERASE != 0 { (0, flash.len()) } else { (page, page_bytes) };
            flash.fill(start, length, 0xff).expect("the pages make up the flash");
            self.status |= DONE;
        }
    }
}

impl Peripheral for Flash {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => context.clocks.wait_states as u32 | if self.prefetch { 0x30 } else { 0 },
            0x04 | 0x08 | 0x14 => 0,
            0x0c => self.status,
            0x10 => self.control | if self.lock.is_locked { LOCK } else { 0 },
            // The option bytes as shipped.
            0x1c => 0x03ff_fffc,
            0x20 => u32::MAX,
            _ => return Err(Refusal::Register),
        })
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => {
                context.clocks.wait_states = u64::from(value & 7);
                self.prefetch = value & 0x10 != 0;
            }
            0x04 => self.lock.take_key(value),
            0x0c => self.status &= !value,
            0x10 if self.lock.is_locked => {}
            0x10 => self.control(only(value, PROGRAM | PAGE_ERASE | MASS_ERASE | START | LOCK)?, context),
            0x14 => self.address = value,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    /// Only an erased halfword can be programmed, except with zero.
    fn program_flash(&mut self, offset: u32, bytes: &[u8], context: &mut Context) -> Access {
        if self.control & PROGRAM == 0 || self.lock.is_locked || bytes.len() != 2 {
            return forbidden("the F103's flash takes only halfwords, once unlocked and with PG set");
        }
        if context.memory.halfword(FLASH_BASE + offset) != 0xffff && bytes != [0, 0] {
            self.status |= PROGRAM_ERROR;
            return Ok(());
        }
        self.status |= DONE;
        context.memory.flash.write_at(offset.into(), bytes).map_err(|_| Refusal::Register)
    }
}
