//! The flash controller of the F4 and F7.

use super::lock::Lock;
use crate::error::{Access, Refusal, only};
use crate::peripherals::interface::{Context, Peripheral, Version};
use heartrig_processor::FlashSettings;

pub const F4: Version = Version {
    has_byte_lanes: true,
    checks_clock_limits: true,
    ..Version::new("ACR KEYR OPTKEYR SR CR OPTCR OPTCR1", |context| Flash::create(0x1f07, &[0x0fff_aaed], context))
};
pub const F7: Version = Version { create: |context| Flash::create(0x0b0f, &[0xffff_aafd, 0x0040_0080], context), ..F4 };

const PROGRAM: u32 = 1;
const SECTOR_ERASE: u32 = 2;
const MASS_ERASE: u32 = 4;
const START: u32 = 1 << 16;
const LOCK: u32 = 1 << 31;
const WRITE_PROTECT_ERROR: u32 = 1 << 4;
const SEQUENCE_ERROR: u32 = 1 << 7;

struct Flash {
    /// The bits that ACR has.
    access_bits: u32,
    /// The option registers as shipped: no protection, software watchdog, one bank.
    options: &'static [u32],
    access: u32,
    status: u32,
    control: u32,
    lock: Lock,
}

impl Flash {
    fn create(access_bits: u32, options: &'static [u32], context: &mut Context) -> Box<dyn Peripheral> {
        context.clocks.flash = FlashSettings::default();
        Box::new(Self { access_bits, options, access: 0, status: 0, control: 0, lock: Lock::new() })
    }

    fn erase(&mut self, control: u32, context: &mut Context) {
        let sectors = context.datasheet.sectors;
        let number = (control as usize >> 3) & 31;
        let (before, chosen) = match sectors.get(number..=number) {
            _ if control & MASS_ERASE != 0 => (&[][..], sectors),
            Some(sector) if control & SECTOR_ERASE != 0 => (&sectors[..number], sector),
            _ => return self.status |= WRITE_PROTECT_ERROR,
        };
        let bytes = |sectors: &[u32]| sectors.iter().sum::<u32>() as usize * 1024;
        context.memory.flash_mut()[bytes(before)..][..bytes(chosen)].fill(0xff);
    }
}

impl Peripheral for Flash {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => self.access,
            0x04 | 0x08 => 0,
            0x0c => self.status,
            0x10 => self.control | if self.lock.is_locked { LOCK } else { 0 },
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
            0x0c => self.status &= !value,
            0x10 if self.lock.is_locked => {}
            0x10 => {
                self.control = only(value, LOCK | START | 0x83ff)? & !(START | LOCK);
                self.lock.is_locked = value & LOCK != 0;
                if value & START != 0 {
                    self.erase(value, context);
                }
            }
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    /// It can only clear bits.
    fn program_flash(&mut self, offset: u32, bytes: &[u8], context: &mut Context) -> Access {
        if self.control & PROGRAM == 0 || self.lock.is_locked {
            self.status |= SEQUENCE_ERROR;
            return Ok(());
        }
        let flash = context.memory.flash_mut().get_mut(offset as usize..).ok_or(Refusal::Register)?;
        flash.iter_mut().zip(bytes).for_each(|(old, byte)| *old &= byte);
        Ok(())
    }
}
