//! Power control: the voltage scale, and the F7's over-drive.

use super::{Access, Refusal, only};
use crate::model::Family;

const OVER_DRIVE: u32 = 1 << 16;
const OVER_DRIVE_SWITCH: u32 = 1 << 17;
const SCALE_READY: u32 = 1 << 14;

pub struct Power {
    family: Family,
    control: u32,
}

impl Power {
    pub fn new(family: Family) -> Self {
        Self {
            family,
            control: match family {
                Family::F1 => 0,
                Family::F4 => 0x4000,
                Family::F7 => 0xc000,
            },
        }
    }

    pub fn over_drive(&self) -> bool {
        self.control & OVER_DRIVE_SWITCH != 0
    }

    /// The fastest clock that the voltage scale allows.
    pub fn max_hz(&self) -> u64 {
        1_000_000
            * match (self.family, (self.control >> 14) & 3) {
                (Family::F7, 3) => 216,
                (Family::F7, 2) if self.over_drive() => 180,
                (Family::F7, 2) | (Family::F4, 1) => 168,
                _ => 144,
            }
    }

    pub fn read(&self, offset: u32) -> Access<u32> {
        match offset {
            0 => Ok(self.control),
            4 if self.family == Family::F1 => Ok(0),
            // The over-drive's ready flags have the places of their requests.
            4 => Ok(SCALE_READY | (self.control & (OVER_DRIVE | OVER_DRIVE_SWITCH))),
            _ => Err(Refusal::Register),
        }
    }

    pub fn write(&mut self, offset: u32, value: u32) -> Access {
        match offset {
            0 => {
                // The F407's VOS is bit 14 alone. The PAC gives all F4s two bits, so the HAL writes bit 15 too.
                let (ignored, modelled) = match self.family {
                    Family::F1 => (0xc, 0x100),
                    Family::F4 => (0x800c, 0x4100),
                    Family::F7 => (0xc, 0x3_c100),
                };
                let value = only(value & !ignored, modelled)?;
                if value & OVER_DRIVE_SWITCH != 0 && self.control & OVER_DRIVE == 0 {
                    return Err(Refusal::Rule(
                        "ODSWEN was set before over-drive was ready; set ODEN and wait for ODRDY".into(),
                    ));
                }
                self.control = value;
                Ok(())
            }
            // Wake-up pins and the backup regulator; the rest is read-only.
            4 => only(value & 0x300, 0).map(drop),
            _ => Err(Refusal::Register),
        }
    }
}
