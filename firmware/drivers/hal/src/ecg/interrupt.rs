//! Acquisition by the HAL's injected conversions, whose handler takes each code.

use super::pacer::{Pacer, Trigger};
use crate::table::Converter;
use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use embassy_stm32::adc::{Adc, AnyAdcChannel, Exten, InjectedAdc, SampleTime};
use embassy_stm32::interrupt::{self, InterruptExt};
use embassy_stm32::{Peri, peripherals::ADC1};
use heartrig_board::acquisition::Mailbox;

static INJECTED: Mutex<RefCell<Option<InjectedAdc<'static, ADC1, 1>>>> = Mutex::new(RefCell::new(None));
static CODE: Mailbox = Mailbox::new();

pub struct Sampler {
    adc: Peri<'static, ADC1>,
    pacer: Pacer,
}

fn stop() {
    interrupt::ADC.disable();
    if let Some(mut injected) = free(|cs| INJECTED.borrow(cs).take()) {
        injected.stop_injected_conversions();
    }
    interrupt::ADC.unpend();
}

impl Sampler {
    pub fn new(converter: Converter, input: AnyAdcChannel<'static, ADC1>) -> Self {
        let mut sampler = Self { adc: converter.adc, pacer: Pacer::new(converter.pacer) };
        sampler.select(input);
        sampler
    }

    /// The HAL's driver owns its channel, so another channel takes another driver.
    pub fn select(&mut self, input: AnyAdcChannel<'static, ADC1>) {
        self.pacer.start_after(|| {
            stop();
            // SAFETY: the one driver that had a copy is gone.
            let adc = Adc::new(unsafe { self.adc.clone_unchecked() });
            let injected =
                adc.setup_injected_conversions([(input, SampleTime::CYCLES15)], Trigger, Exten::RISING_EDGE, true);
            free(|cs| INJECTED.borrow(cs).replace(Some(injected)));
            // SAFETY: the handler shares only `INJECTED`, which is behind a critical section, and an atomic.
            unsafe { interrupt::ADC.enable() };
        });
    }

    #[inline(always)]
    pub fn read(&mut self) -> Option<u16> {
        CODE.take()
    }

    #[inline(always)]
    pub fn on_interrupt() {
        free(|cs| {
            if let Some(injected) = INJECTED.borrow(cs).borrow_mut().as_mut() {
                CODE.put(injected.read_injected_samples()[0]);
            }
        });
    }

    pub fn trigger(&mut self) {
        self.pacer.trigger_once();
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        stop();
    }
}
