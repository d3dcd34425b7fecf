//! One GPIO pin.

use stm32_metapac::gpio::Gpio;
use stm32_metapac::gpio::vals::{Idr, Moder, Pupdr};

#[derive(Clone, Copy)]
pub struct Pin(pub Gpio, pub usize);

impl Pin {
    pub fn set_mode(self, mode: Moder) {
        self.0.moder().modify(|w| w.set_moder(self.1, mode));
    }

    pub fn set_pull(self, pull: Pupdr) {
        self.0.pupdr().modify(|w| w.set_pupdr(self.1, pull));
    }

    /// The function is chosen before the mode, so that no other one gets the pin for a moment.
    pub fn set_function(self, function: u8) {
        self.0.afr(self.1 / 8).modify(|w| w.set_afr(self.1 % 8, function));
        self.set_mode(Moder::ALTERNATE);
    }

    pub fn is_high(self) -> bool {
        self.0.idr().read().idr(self.1) == Idr::HIGH
    }

    #[cfg(any(feature = "emg", feature = "monitor", feature = "ppg"))]
    pub fn write(self, high: bool) {
        self.0.bsrr().write(|w| w.0 = self.level(high));
    }

    /// The bit of BSRR that drives the pin to this level.
    pub fn level(self, high: bool) -> u32 {
        if high { 1 << self.1 } else { 1 << (self.1 + 16) }
    }
}
