//! Acquisition by the HAL's ring buffer. Its handler counts the ring's laps, twice in each.

use super::pacer::{Pacer, Trigger};
use crate::rings::{ring, serve};
use crate::table::Converter;
use embassy_stm32::Peri;
use embassy_stm32::adc::{Adc, AnyAdcChannel, RingBufferedAdc};
use embassy_stm32::peripherals::{ADC1, DMA2_CH0};
use heartrig_board::RING_CODES;

pub struct Sampler {
    /// None only while it is made anew.
    ring: Option<RingBufferedAdc<'static, ADC1>>,
    adc: Peri<'static, ADC1>,
    stream: Peri<'static, DMA2_CH0>,
    pacer: Pacer,
}

impl Sampler {
    pub fn new(converter: Converter, input: AnyAdcChannel<'static, ADC1>) -> Self {
        let Converter { adc, pacer, stream } = converter;
        let mut sampler = Self { ring: None, adc, stream, pacer: Pacer::new(pacer) };
        sampler.select(input);
        sampler
    }

    /// The HAL's driver takes its channel once, so another channel takes another driver.
    pub fn select(&mut self, input: AnyAdcChannel<'static, ADC1>) {
        static mut BUFFER: [u16; RING_CODES] = [0; RING_CODES];
        self.pacer.start_after(|| {
            drop(self.ring.take());
            // SAFETY: there is one `Sampler`, and the one driver that had these three is gone.
            let (adc, stream, buffer) = unsafe {
                let buffer = core::slice::from_raw_parts_mut((&raw mut BUFFER).cast(), RING_CODES);
                (self.adc.clone_unchecked(), self.stream.clone_unchecked(), buffer)
            };
            self.ring = Some(ring(Adc::new(adc), input, Trigger, stream, buffer));
        });
    }

    #[inline(always)]
    pub fn read(&mut self) -> Option<u16> {
        let mut code = [0];
        (self.ring.as_mut()?.read_latest(&mut code) == 1).then_some(code[0])
    }

    #[inline(always)]
    pub fn on_interrupt() {
        serve::<DMA2_CH0>();
    }

    pub fn trigger(&mut self) {
        self.pacer.trigger_once();
    }
}
