//! The F407's ADC1 and ADC2 on one trigger.

use super::{Buffer, ROUTES, Ring};
use crate::{adc, clock, pin::Pin};
use core::sync::atomic::AtomicU16;
use heartrig_board::RING_CODES;
use stm32_metapac::{GPIOB, RCC, TIM2, gpio::vals::Moder, timer::vals::Mms};

/// The value of EXTSEL.
const TIM2_TRIGGER: u8 = 6;

impl Ring {
    /// Turns the converter on first.
    pub fn new(index: usize, channel: u8, trigger: u8, buffer: &'static Buffer) -> Self {
        adc::power_up(ROUTES[index].0, channel);
        Self::behind(index, trigger, buffer)
    }

    /// ADC1 and ADC2 on PB0 and PB1, with TIM2 set up as their trigger. It also gives ADC3 its clock.
    pub fn pair(hertz: u32) -> [Self; 2] {
        static BUFFERS: [Buffer; 2] = [const { [const { AtomicU16::new(0) }; RING_CODES] }; 2];
        RCC.ahb1enr().modify(|w| w.set_dma2en(true));
        RCC.apb1enr().modify(|w| w.set_tim2en(true));
        RCC.apb2enr().modify(|w| w.0 |= 7 << 8);
        clock::settle();
        TIM2.arr().write_value(clock::TIMER_HZ / hertz - 1);
        TIM2.cr2().write(|w| w.set_mms(Mms::UPDATE));
        [0, 1].map(|index| {
            Pin(GPIOB, index).set_mode(Moder::ANALOG);
            Self::new(index, 8 + index as u8, TIM2_TRIGGER, &BUFFERS[index])
        })
    }
}
