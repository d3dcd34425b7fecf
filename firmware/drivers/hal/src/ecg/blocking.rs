//! Acquisition by `blocking_read`, the HAL's one call that converts and waits. Each call turns the ADC off
//! and on, so it waits for the power-up too.

use crate::table::Converter;
use embassy_stm32::adc::{Adc, AnyAdcChannel, SampleTime};
use embassy_stm32::peripherals::ADC1;

pub struct Sampler {
    adc: Adc<'static, ADC1>,
    input: AnyAdcChannel<'static, ADC1>,
}

impl Sampler {
    pub fn new(converter: Converter, input: AnyAdcChannel<'static, ADC1>) -> Self {
        Self { adc: Adc::new(converter.adc), input }
    }

    #[cfg(not(feature = "f411"))]
    pub fn select(&mut self, input: AnyAdcChannel<'static, ADC1>) {
        self.input = input;
    }

    #[inline(always)]
    pub fn read(&mut self) -> Option<u16> {
        Some(self.adc.blocking_read(&mut self.input, SampleTime::CYCLES15))
    }

    pub fn on_interrupt() {}

    pub fn trigger(&mut self) {}
}
