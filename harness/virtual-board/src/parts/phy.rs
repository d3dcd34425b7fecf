//! The Nucleo's LAN8742A, at address 0, with a partner that offers 100 Mbit/s in full duplex.

use crate::error::{Access, unmodelled};
use crate::time::{Moment, NEVER};

const RESET: u16 = 1 << 15;
const NEGOTIATE: u16 = 1 << 12;
const RESTART: u16 = 1 << 9;
const UP: u16 = (1 << 5) | (1 << 2);
/// Our assumption; the standard allows 1.2 to 3 s.
const NEGOTIATION_MICROS: u64 = 1_500_000;

pub struct Phy {
    control: u16,
    up_at: u64,
}

impl Default for Phy {
    /// The link stays down until the firmware resets the PHY or restarts the negotiation.
    fn default() -> Self {
        Self { control: 0x3000, up_at: NEVER }
    }
}

fn refuse<T>(register: u32) -> Access<T> {
    unmodelled(format!("the virtual board has no model of this use of the PHY's register {register}"))
}

impl Phy {
    pub fn is_up(&self, now: u64) -> bool {
        now >= self.up_at
    }

    pub fn read(&self, register: u32, now: u64) -> Access<u16> {
        Ok(match register {
            0 => self.control,
            1 => 0x7809 | if self.is_up(now) { UP } else { 0 },
            2 => 0x0007,
            3 => 0xc131,
            4 => 0x01e1,
            31 => 0x0040 | if self.is_up(now) { 0x1018 } else { 0 },
            _ => return refuse(register),
        })
    }

    pub fn write(&mut self, register: u32, value: u16, now: Moment) -> Access {
        let done = now.after_micros(NEGOTIATION_MICROS);
        match register {
            0 if value & RESET != 0 => *self = Self { up_at: done, ..Self::default() },
            0 if value & NEGOTIATE != 0 && value & 0x4c80 == 0 => {
                self.control = value & !RESTART;
                self.up_at = if value & RESTART != 0 { done } else { self.up_at };
            }
            // The way to the wake-up registers, which change nothing here.
            13 | 14 => {}
            _ => return refuse(register),
        }
        Ok(())
    }
}
