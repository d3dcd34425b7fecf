//! Acquisition that starts a conversion and waits for it. The ADC stays on in between.

use crate::adc;
use stm32_metapac::ADC1;

pub struct Sampler;

impl Sampler {
    /// The ADC must be on, with the sensor's channel selected.
    pub fn start() -> Self {
        Self
    }

    #[cfg(not(feature = "f411"))]
    pub fn select(&mut self, channel: u8) {
        adc::select(ADC1, channel);
    }

    #[inline(always)]
    pub fn read(&mut self) -> Option<u16> {
        Some(adc::convert(ADC1))
    }

    pub fn on_interrupt() {}

    pub fn trigger(&mut self) {}

    pub fn stop(self) {
        ADC1.cr2().write(|w| w.set_adon(false));
    }
}
