//! Acquisition by injected conversions, whose handler takes each code.

use super::pacer;
use crate::{adc, table::SENSOR_CHANNEL};
use cortex_m::peripheral::NVIC;
use heartrig_board::acquisition::Mailbox;
use stm32_metapac::adc::{regs::Sr, vals::Exten};
use stm32_metapac::{ADC1, Interrupt};

static CODE: Mailbox = Mailbox::new();

pub struct Sampler;

impl Sampler {
    /// The ADC must be on, and the ticks running.
    pub fn start() -> Self {
        pacer::start();
        Self.select(SENSOR_CHANNEL);
        ADC1.cr1().write(|w| w.set_jeocie(true));
        ADC1.cr2().modify(|w| {
            w.set_jextsel(pacer::TRIGGER);
            w.set_jexten(Exten::RISING_EDGE);
        });
        // SAFETY: the handler shares nothing with this code but an atomic.
        unsafe { NVIC::unmask(Interrupt::ADC) };
        Self
    }

    pub fn select(&mut self, channel: u8) {
        adc::set_sampling(ADC1, channel);
        // A sequence of one takes the last of the four places.
        ADC1.jsqr().write(|w| w.set_jsq(3, channel));
    }

    #[inline(always)]
    pub fn read(&mut self) -> Option<u16> {
        CODE.take()
    }

    #[inline(always)]
    pub fn on_interrupt() {
        // Zeros clear JEOC and JSTRT. First, so that the write has reached the ADC before the handler ends.
        ADC1.sr().write_value(Sr(0x33));
        CODE.put(ADC1.jdr(0).read().jdata());
    }

    pub fn trigger(&mut self) {
        pacer::trigger_once();
    }

    pub fn stop(self) {
        NVIC::mask(Interrupt::ADC);
        pacer::stop();
        ADC1.cr2().write(|w| w.set_adon(false));
    }
}
