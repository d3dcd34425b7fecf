//! The flash controller of the F1, after RM0008.

use super::lock::{KEYS, Lock};
use crate::error::{Access, Refusal, forbidden, only};
use crate::peripherals::interface::{Context, Peripheral, Version};
use heartrig_processor::FlashSettings;

pub const F1: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new("ACR KEYR OPTKEYR SR CR AR - OBR WRPR", |context| {
        context.clocks.flash = settings(PREFETCH);
        Box::new(Flash { status: 0, control: 0, address: 0, lock: Lock::new(KEYS), option_lock: Lock::new(KEYS) })
    })
};

// CR.
const PROGRAM: u32 = 1;
const PAGE_ERASE: u32 = 2;
const MASS_ERASE: u32 = 4;
const START: u32 = 1 << 6;
const LOCK: u32 = 1 << 7;
/// OPTPG and OPTER.
const CHANGE_OPTIONS: u32 = 3 << 4;
const OPTIONS_OPEN: u32 = 1 << 9;
const ERROR_INTERRUPT: u32 = 1 << 10;
const DONE_INTERRUPT: u32 = 1 << 12;
// ACR.
const PREFETCH: u32 = 1 << 4;
// SR.
const PROGRAM_ERROR: u32 = 1 << 2;
const DONE: u32 = 1 << 5;

/// What a value of ACR sets.
fn settings(access: u32) -> FlashSettings {
    FlashSettings { wait_states: access & 7, prefetch: access & PREFETCH != 0, ..FlashSettings::default() }
}

struct Flash {
    status: u32,
    control: u32,
    address: u32,
    lock: Lock,
    option_lock: Lock,
}

impl Flash {
    fn control(&mut self, value: u32, context: &mut Context) {
        self.control = value & (PROGRAM | PAGE_ERASE | MASS_ERASE | CHANGE_OPTIONS | ERROR_INTERRUPT | DONE_INTERRUPT);
        self.option_lock.is_locked |= value & OPTIONS_OPEN == 0;
        self.lock.is_locked = value & LOCK != 0;
        if value & START != 0 && value & (PAGE_ERASE | MASS_ERASE) != 0 {
            let flash = context.memory.flash_mut();
            let page_bytes = context.datasheet.sectors[0] as usize * 1024;
            let page = self.address as usize / page_bytes * page_bytes % flash.len();
            let erased = if value & MASS_ERASE != 0 { flash } else { &mut flash[page..][..page_bytes] };
            erased.fill(0xff);
            self.status |= DONE;
        }
    }
}

impl Peripheral for Flash {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => context.clocks.flash.wait_states | if context.clocks.flash.prefetch { 0x30 } else { 0 },
            0x04 | 0x08 | 0x14 => 0,
            0x0c => self.status,
            0x10 => {
                let options = if self.option_lock.is_locked { 0 } else { OPTIONS_OPEN };
                self.control | options | if self.lock.is_locked { LOCK } else { 0 }
            }
            // The option bytes as shipped.
            0x1c => 0x03ff_fffc,
            0x20 => u32::MAX,
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => {
                context.clocks.flash = settings(value);
                context.changed = true;
            }
            0x04 => self.lock.take_key(value),
            0x08 => self.option_lock.take_key(value),
            0x0c => self.status &= !value,
            0x10 if self.lock.is_locked => {}
            0x10 => {
                self.control(value, context);
                only(value & CHANGE_OPTIONS, 0)?;
            }
            0x14 => self.address = value,
            _ => {}
        }
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        let causes = [(DONE, DONE_INTERRUPT), (PROGRAM_ERROR, ERROR_INTERRUPT)];
        causes.into_iter().any(|(flag, enable)| self.status & flag != 0 && self.control & enable != 0).into()
    }

    /// Only an erased halfword can be programmed, except with zero.
    fn program_flash(&mut self, offset: u32, bytes: &[u8], context: &mut Context) -> Access {
        if self.control & PROGRAM == 0 || self.lock.is_locked || bytes.len() != 2 {
            return forbidden("the F103's flash takes only halfwords, once unlocked and with PG set");
        }
        let halfword = context.memory.flash_mut_from(offset).get_mut(..2).ok_or(Refusal::Register)?;
        if halfword != [0xff; 2] && bytes != [0, 0] {
            self.status |= PROGRAM_ERROR;
            return Ok(());
        }
        self.status |= DONE;
        halfword.copy_from_slice(bytes);
        Ok(())
    }
}
