//! The flash controller of the F4 and F7.

use super::lock::Lock;
use crate::error::{Access, Refusal, only};
use crate::peripherals::interface::{Context, Peripheral, Version};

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
        context.clocks.wait_states = 0;
        Box::new(Self { access_bits, options, access: 0, status: 0, control: 0, lock: Lock::new() })
    }

    fn erase(&mut self, control: u32, context: &Context) {
        let sectors = context.datasheet.sectors;
        let number = (control as usize >> 3) & 31;
        let (before, chosen) = match sectors.get(number..=number) {
            _ if control & MASS_ERASE != 0 => (&[][..], sectors),
            Some(sector) if control & SECTOR_ERASE != 0 => (&sectors[..number], sector),
            _ => return self.status |= WRITE_PROTECT_ERROR,
        };
        let bytes = |sectors: &[u32]| u64::from(sectors.iter().sum::<u32>()) * 1024;
        context.memory.flash.fill(bytes(before), bytes(chosen), 0xff).expect("the sectors make up the flash");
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

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => {
                self.access = value & self.access_bits;
                context.clocks.wait_states = u64::from(self.access & 15);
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
        let flash = &context.memory.flash;
        for (at, byte) in (u64::from(offset)..).zip(bytes) {
            let old = flash.read_u8(at).map_err(|_| Refusal::Register)?;
            flash.write_u8(at, old & byte).map_err(|_| Refusal::Register)?;
        }
        Ok(())
    }
}
