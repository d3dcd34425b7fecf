//! Channel 1 of the DAC, without a trigger.

use super::{Access, Refusal, Soc, Unit, gpio::Mode, only};
use crate::analog::Analog;
use crate::model::Pin;

pub const PIN: Pin = Pin(0, 4);
/// Until then the pin keeps its old voltage.
pub const SETTLING_MICROS: u64 = 1;

const ENABLE: u32 = 1;
const BUFFER_OFF: u32 = 2;

#[derive(Default)]
pub struct Dac {
    control: u32,
    code: u32,
    previous: u32,
    settled_at: u64,
}

impl Dac {
    fn output(&self, now: u64) -> u32 {
        if now < self.settled_at { self.previous } else { self.code }
    }

    pub fn read(&self, offset: u32) -> Access<u32> {
        Ok(match offset {
            0x00 => self.control,
            0x08 | 0x2c => self.code,
            0x0c => self.code << 4,
            0x10 => self.code >> 4,
            _ => return Err(Refusal::Register),
        })
    }

    pub fn write(&mut self, offset: u32, value: u32, settled_at: u64, now: u64) -> Access {
        let code = match offset {
            0x00 => return only(value, ENABLE | BUFFER_OFF).map(|value| self.control = value),
            0x08 => value,
            0x0c => value >> 4,
            0x10 => value << 4,
            _ => return Err(Refusal::Register),
        };
        (self.previous, self.code, self.settled_at) = (self.output(now), code & 0xfff, settled_at);
        Ok(())
    }
}

impl Soc {
    /// The voltage on the DAC's pin, if the DAC drives it.
    pub(super) fn dac_volts(&self) -> Option<f64> {
        let driving = self.dac.control & ENABLE != 0 && self.clocked(Unit::Dac) && self.pin_mode(PIN) == Mode::Analog;
        let volts = Analog::dac_volts(self.dac.output(self.now), self.dac.control & BUFFER_OFF == 0);
        // A part that is not held in reset loads the pin.
        let loaded = self.model.dac_guard.is_some_and(|guard| !self.driven_low(guard));
        driving.then_some(if loaded { 0.6 * volts } else { volts })
    }
}
