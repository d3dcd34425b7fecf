//! Reading and driving a board's pins through its GPIO registers, with the probe and no wires.

use heartrig_runner::{Error, Target};

const GPIO_BASE: u32 = 0x4002_0000;
const MODER: u32 = 0x00;
const IDR: u32 = 0x10;
const BSRR: u32 = 0x18;
const OUTPUT: u32 = 1;

/// A port's letter and a pin's number.
#[derive(Clone, Copy, Debug)]
pub struct Pin(pub char, pub u32);

impl std::fmt::Display for Pin {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "P{}{}", self.0, self.1)
    }
}

/// What a person sees and presses. All are active high.
#[derive(Debug)]
pub struct Controls {
    pub button: Pin,
    pub leds: &'static [(&'static str, Pin)],
}

impl Pin {
    fn register(self, offset: u32) -> u32 {
        GPIO_BASE + 0x400 * (self.0 as u32 - 'A' as u32) + offset
    }

    /// Whether the chip drives it high.
    pub fn is_lit(self, target: &mut Target) -> Result<bool, Error> {
        let is_output = (target.peek(self.register(MODER))? >> (2 * self.1)) & 3 == OUTPUT;
        Ok(is_output && target.peek(self.register(IDR))? & (1 << self.1) != 0)
    }

    /// Drives an input high while `work` runs. That is safe for a button, which connects to the supply.
    pub fn hold_high<T>(
        self,
        target: &mut Target,
        work: impl FnOnce(&mut Target) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let modes = target.peek(self.register(MODER))?;
        if (modes >> (2 * self.1)) & 3 != 0 {
            return Err(Error::Firmware(format!("the button's pin {self} is not an input")));
        }
        target.poke(self.register(BSRR), 1 << self.1)?;
        target.poke(self.register(MODER), modes | (OUTPUT << (2 * self.1)))?;
        let result = work(target)?;
        target.poke(self.register(MODER), modes)?;
        Ok(result)
    }
}
