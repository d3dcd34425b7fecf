//! The flash controller of the F4 and F7. Erasing and programming take no time.

use super::{Access, Refusal, Soc, only};
use crate::model::Family;

const KEYS: [u32; 2] = [0x4567_0123, 0xcdef_89ab];
const PROGRAM: u32 = 1;
const SECTOR_ERASE: u32 = 2;
const MASS_ERASE: u32 = 4;
const START: u32 = 1 << 16;
const LOCK: u32 = 1 << 31;
const WRITE_PROTECT_ERROR: u32 = 1 << 4;
const SEQUENCE_ERROR: u32 = 1 << 7;

pub struct Flash {
    pub access: u32,
    pub status: u32,
    control: u32,
    /// How many keys have come in order. A wrong one locks the controller until the next reset.
    keys: Option<usize>,
}

impl Flash {
    pub fn new() -> Self {
        Self { access: 0, status: 0, control: LOCK, keys: Some(0) }
    }

    pub fn wait_states(&self) -> u64 {
        u64::from(self.access & 15)
    }

    pub fn is_locked(&self) -> bool {
        self.control & LOCK != 0
    }

    pub fn lock(&mut self) {
        self.control |= LOCK;
    }

    pub fn read(&self, offset: u32, family: Family) -> Access<u32> {
        Ok(match offset {
            0x00 => self.access,
            0x04 | 0x08 => 0,
            0x0c => self.status,
            0x10 => self.control,
            // The option bytes as shipped: no protection, software watchdog, one bank.
            0x14 if family == Family::F4 => 0x0fff_aaed,
            0x14 => 0xffff_aafd,
            0x18 if family == Family::F7 => 0x0040_0080,
            _ => return Err(Refusal::Register),
        })
    }
}

impl Soc {
    pub(super) fn write_flash(&mut self, offset: u32, value: u32) -> Access {
        let flash = &mut self.flash;
        match offset {
            0x00 => flash.access = value & if self.model.family == Family::F4 { 0x1f07 } else { 0x0b0f },
            0x04 if flash.control & LOCK == 0 => {}
            0x04 => {
                flash.keys = flash.keys.filter(|&count| KEYS[count] == value).map(|count| count + 1);
                if flash.keys == Some(KEYS.len()) {
                    (flash.keys, flash.control) = (Some(0), flash.control & !LOCK);
                }
            }
            0x0c => flash.status &= !value,
            0x10 if flash.control & LOCK != 0 => {}
            0x10 => {
                flash.control = only(value, LOCK | START | 0x83ff)? & !START;
                if value & START != 0 {
                    self.erase(value);
                }
            }
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn erase(&mut self, control: u32) {
        let (sectors, number) = (self.model.sectors, (control as usize >> 3) & 31);
        let (before, chosen) = match sectors.get(number..=number) {
            _ if control & MASS_ERASE != 0 => (&[][..], sectors),
            Some(sector) if control & SECTOR_ERASE != 0 => (&sectors[..number], sector),
            _ => return self.flash.status |= WRITE_PROTECT_ERROR,
        };
        let bytes = |sectors: &[u32]| u64::from(sectors.iter().sum::<u32>()) * 1024;
        self.memory.flash.fill(bytes(before), bytes(chosen), 0xff).expect("the sectors make up the flash");
    }

    /// A write to the flash array. It can only clear bits.
    pub(super) fn program_flash(&mut self, offset: u32, bytes: &[u8]) -> Access {
        if self.flash.control & (PROGRAM | LOCK) != PROGRAM {
            self.flash.status |= SEQUENCE_ERROR;
            return Ok(());
        }
        for (at, byte) in (u64::from(offset)..).zip(bytes) {
            let old = self.memory.flash.read_u8(at).map_err(|_| Refusal::Register)?;
            self.memory.flash.write_u8(at, old & byte).map_err(|_| Refusal::Register)?;
        }
        Ok(())
    }
}
