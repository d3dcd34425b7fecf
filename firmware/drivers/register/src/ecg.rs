//! The drivers of `ecg`.

#[cfg(any(feature = "interrupt", feature = "dma"))]
mod pacer;
#[cfg_attr(not(any(feature = "interrupt", feature = "dma")), path = "ecg/blocking.rs")]
#[cfg_attr(feature = "interrupt", path = "ecg/interrupt.rs")]
#[cfg_attr(feature = "dma", path = "ecg/dma.rs")]
mod sampler;

use crate::{adc, clock, serial, table, ticker};
use cortex_m::peripheral::NVIC;
use heartrig_board::{CLOCK_HZ, Drivers, Leds};
use sampler::Sampler;
use stm32_metapac::gpio::vals::{Moder, Pupdr};
use stm32_metapac::{ADC1, Interrupt, RCC, TIM2, gpio::regs::Bsrr};
use table::{BUTTON, LEDS, PRESSED, SENSOR, SENSOR_CHANNEL};
#[cfg(not(feature = "f411"))]
use {
    heartrig_board::AnalogInput,
    stm32_metapac::DAC1,
    table::{DAC_CHANNEL, DAC_GUARD, DAC_PIN},
};

pub struct Board(Sampler);

impl Drivers for Board {
    const DESCRIPTION: &str = crate::DESCRIPTION;
    type Serial = serial::Line;

    fn initialize(tick_hz: u32) -> (Self, Self::Serial) {
        clock::start();
        RCC.apb1enr().modify(|w| w.set_tim2en(true));
        RCC.apb2enr().modify(|w| w.set_adc1en(true));
        clock::settle();

        BUTTON.set_pull(if PRESSED { Pupdr::PULL_DOWN } else { Pupdr::PULL_UP });
        for led in LEDS {
            led.set_mode(Moder::OUTPUT);
        }

        SENSOR.set_mode(Moder::ANALOG);
        adc::power_up(ADC1, SENSOR_CHANNEL);

        let line = serial::Line::new();

        TIM2.arr().write_value(clock::TIMER_HZ / tick_hz - 1);
        TIM2.dier().write(|w| w.set_uie(true));
        TIM2.cr1().write(|w| w.set_cen(true));
        let sampler = Sampler::start();
        // SAFETY: the handler shares nothing with this code but the timer's flag.
        unsafe { NVIC::unmask(Interrupt::TIM2) };
        (Board(sampler), line)
    }

    fn terminate(self) {
        NVIC::mask(Interrupt::TIM2);
        TIM2.cr1().write(|w| w.set_cen(false));
        self.0.stop();
        #[cfg(not(feature = "f411"))]
        if RCC.apb1enr().read().dacen() {
            DAC1.cr().write(|w| w.set_en(0, false));
        }
        for led in LEDS {
            led.set_mode(Moder::ANALOG);
        }
        RCC.apb2enr().modify(|w| w.set_adc1en(false));
        RCC.apb1enr().modify(|w| {
            w.set_tim2en(false);
            #[cfg(not(feature = "f411"))]
            w.set_dacen(false);
        });
    }

    fn acknowledge_tick() -> bool {
        ticker::take_update(TIM2.sr())
    }

    fn pend_tick() {
        NVIC::pend(Interrupt::TIM2);
    }

    fn cycles_since_tick(&self) -> u32 {
        TIM2.cnt().read() * (CLOCK_HZ / clock::TIMER_HZ)
    }

    #[inline(always)]
    fn read_adc(&mut self) -> Option<u16> {
        self.0.read()
    }

    fn on_adc() {
        Sampler::on_interrupt();
    }

    fn trigger_adc(&mut self) {
        self.0.trigger();
    }

    fn button_pressed(&self) -> bool {
        BUTTON.is_high() == PRESSED
    }

    #[cfg(feature = "nucleo-64")]
    fn set_leds(&mut self, leds: Leds) {
        let [green] = LEDS;
        green.0.bsrr().write_value(Bsrr(green.level(leds.green)));
    }

    #[cfg(not(feature = "nucleo-64"))]
    fn set_leds(&mut self, leds: Leds) {
        let [red, green, blue] = LEDS;
        red.0.bsrr().write_value(Bsrr(red.level(leds.red) | green.level(leds.green) | blue.level(leds.blue)));
    }

    #[cfg(not(feature = "f411"))]
    fn start_dac(&mut self, input: AnalogInput) {
        if let Some(guard) = DAC_GUARD {
            guard.set_mode(Moder::OUTPUT);
        }
        DAC_PIN.set_mode(Moder::ANALOG);
        RCC.apb1enr().modify(|w| w.set_dacen(true));
        clock::settle();
        DAC1.cr().write(|w| w.set_en(0, true));
        if input == AnalogInput::DacPin {
            self.0.select(DAC_CHANNEL);
        }
    }

    #[cfg(not(feature = "f411"))]
    fn write_dac(&mut self, code: u16) {
        DAC1.dhr12r(0).write(|w| w.set_dhr(code));
    }
}
