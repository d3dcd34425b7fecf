//! The flash controller of the F4 and F7.

use super::lock::{KEYS, Lock};
use crate::error::{Access, Refusal, unmodelled};
use crate::peripherals::interface::{Context, Peripheral, Version};
use heartrig_processor::FlashSettings;

pub const F4: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new("ACR KEYR OPTKEYR SR CR OPTCR OPTCR1", |context| Flash::create(0x1f07, &[0x0fff_aaed], context))
};
/// It has four bits of LATENCY, as the F446 does.
pub const F411: Version = Version { create: |context| Flash::create(0x1f0f, &[0x0fff_aaed], context), ..F4 };
pub const F7: Version = Version { create: |context| Flash::create(0x0b0f, &[0xffff_aafd, 0x0040_0080], context), ..F4 };

// CR.
const PROGRAM: u32 = 1;
const SECTOR_ERASE: u32 = 2;
const MASS_ERASE: u32 = 4;
const START: u32 = 1 << 16;
const DONE_INTERRUPT: u32 = 1 << 24;
const ERROR_INTERRUPT: u32 = 1 << 25;
const LOCK: u32 = 1 << 31;
// SR.
const DONE: u32 = 1;
const FAILED: u32 = 2;
const WRITE_PROTECT_ERROR: u32 = 1 << 4;
const SEQUENCE_ERROR: u32 = 1 << 7;
// OPTCR.
const OPTION_LOCK: u32 = 1;
const OPTION_START: u32 = 2;

const OPTION_KEYS: [u32; 2] = [0x0819_2a3b, 0x4c5d_6e7f];

struct Flash {
    /// The bits that ACR has.
    access_bits: u32,
    /// The option registers as shipped: no protection, software watchdog, one bank.
    shipped: &'static [u32],
    /// The same as they have been written, with OPTLOCK set.
    options: Vec<u32>,
    access: u32,
    status: u32,
    control: u32,
    lock: Lock,
    option_lock: Lock,
}

impl Flash {
    fn create(access_bits: u32, shipped: &'static [u32], context: &mut Context) -> Box<dyn Peripheral> {
        context.clocks.flash = FlashSettings::default();
        Box::new(Self {
            access_bits,
            shipped,
            options: shipped.to_vec(),
            access: 0,
            status: 0,
            control: 0,
            lock: Lock::new(KEYS),
            option_lock: Lock::new(OPTION_KEYS),
        })
    }

    /// Ends an operation with these errors. EOP and OPERR are set only while their interrupts are enabled.
    fn finish(&mut self, errors: u32) {
        let (flag, enable) = if errors == 0 { (DONE, DONE_INTERRUPT) } else { (FAILED, ERROR_INTERRUPT) };
        self.status |= errors | if self.control & enable != 0 { flag } else { 0 };
    }

    fn write_option_control(&mut self, value: u32) -> Access {
        self.options[0] = (value & !OPTION_START) | OPTION_LOCK;
        self.option_lock.is_locked = value & OPTION_LOCK != 0;
        if value & OPTION_START != 0 {
            self.finish(0);
            if self.options != self.shipped {
                return unmodelled(
                    "the virtual board cannot change the option bytes; run this image on a physical board",
                );
            }
        }
        Ok(())
    }

    fn erase(&mut self, control: u32, context: &mut Context) {
        let sectors = context.datasheet.sectors;
        let number = (control as usize >> 3) & 31;
        let (before, chosen) = match sectors.get(number..=number) {
            _ if control & MASS_ERASE != 0 => (&[][..], sectors),
            Some(sector) if control & SECTOR_ERASE != 0 => (&sectors[..number], sector),
            _ => return self.finish(WRITE_PROTECT_ERROR),
        };
        let bytes = |sectors: &[u32]| sectors.iter().sum::<u32>() as usize * 1024;
        context.memory.flash_mut()[bytes(before)..][..bytes(chosen)].fill(0xff);
        self.finish(0);
    }
}

impl Peripheral for Flash {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => self.access,
            0x04 | 0x08 => 0,
            0x0c => self.status,
            0x10 => self.control | if self.lock.is_locked { LOCK } else { 0 },
            0x14 => self.options[0] & !u32::from(!self.option_lock.is_locked),
            _ => *self.options.get((offset as usize - 0x14) / 4).ok_or(Refusal::Register)?,
        })
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => {
                self.access = value & self.access_bits;
                let [prefetch, instruction_cache, data_cache] = [8, 9, 10].map(|bit| self.access & (1 << bit) != 0);
                context.clocks.flash =
                    FlashSettings { wait_states: self.access & 15, prefetch, instruction_cache, data_cache };
                context.changed = true;
            }
            0x04 => self.lock.take_key(value),
            0x08 => self.option_lock.take_key(value),
            0x0c => self.status &= !value,
            0x10 if self.lock.is_locked => {}
            0x10 => {
                self.control = value & (0x83ff | DONE_INTERRUPT | ERROR_INTERRUPT);
                self.lock.is_locked = value & LOCK != 0;
                if value & START != 0 {
                    self.erase(value, context);
                }
            }
            0x14 | 0x18 if self.option_lock.is_locked => {}
            0x14 => self.write_option_control(value)?,
            _ => *self.options.get_mut((offset as usize - 0x14) / 4).ok_or(Refusal::Register)? = value,
        }
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        u32::from(self.status & (self.control >> 24) & (DONE | FAILED) != 0)
    }

    /// It can only clear bits.
    fn program_flash(&mut self, offset: u32, bytes: &[u8], context: &mut Context) -> Access {
        if self.control & PROGRAM == 0 || self.lock.is_locked {
            self.finish(SEQUENCE_ERROR);
            return Ok(());
        }
        let flash = context.memory.flash_mut_from(offset);
        flash.iter_mut().zip(bytes).for_each(|(old, byte)| *old &= byte);
        self.finish(0);
        Ok(())
    }
}
