//! Acquisition into a ring. The stream's counter tells what is new, so it needs no handler.

use super::pacer;
use crate::clock;
use crate::rings::{Buffer, Ring};
use core::sync::atomic::AtomicU16;
use heartrig_board::RING_CODES;
use stm32_metapac::RCC;

pub struct Sampler(Ring);

impl Sampler {
    /// The ADC must be on, with the sensor's channel selected, and the ticks running.
    pub fn start() -> Self {
        static BUFFER: Buffer = [const { AtomicU16::new(0) }; RING_CODES];
        RCC.ahb1enr().modify(|w| w.set_dma2en(true));
        clock::settle();
        pacer::start();
        Self(Ring::behind(0, pacer::TRIGGER, &BUFFER))
    }

    #[cfg(not(feature = "f411"))]
    pub fn select(&mut self, channel: u8) {
        crate::adc::select(stm32_metapac::ADC1, channel);
    }

    #[inline(always)]
    pub fn read(&mut self) -> Option<u16> {
        self.0.latest()
    }

    pub fn on_interrupt() {}

    pub fn trigger(&mut self) {
        pacer::trigger_once();
    }

    pub fn stop(self) {
        pacer::stop();
        self.0.stop();
    }
}
