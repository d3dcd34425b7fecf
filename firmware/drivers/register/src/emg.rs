//! The drivers of `emg-lbia`, on the F407.

use crate::rings::{Ring, circle, halt};
use crate::table::{BUTTON, DAC_GUARD, DAC_PIN, SENSOR, SENSOR_CHANNEL};
use crate::{Line, Tim3, adc, clock, pin::Pin};
use heartrig_board::{Board, EmgBoard, Serial, wait_micros};
use stm32_metapac::gpio::regs::Bsrr;
use stm32_metapac::gpio::vals::{Moder, Ospeedr, Pupdr};
use stm32_metapac::spi::vals::{Br, Cpol, Dff, Mstr};
use stm32_metapac::{
    ADC3, DAC1, DMA1, GPIOA, GPIOD, GPIOE, RCC, RNG, SPI1, TIM2, TIM6, dma::vals::Dir, timer::vals::Mms,
};

const STATE: Pin = Pin(GPIOE, 15);
const SELECT: Pin = Pin(GPIOE, 7);
/// Held high, to keep the accelerometer off SPI1.
const OTHER_SELECT: Pin = Pin(GPIOE, 3);
const FIRST_LED: usize = 12;

pub struct EmgLbia {
    line: Line,
    rings: [Ring; 2],
}

impl Board for EmgLbia {
    fn initialize() -> Self {
        clock::start();
        RCC.ahb2enr().modify(|w| w.set_rngen(true));
        RCC.apb2enr().modify(|w| w.set_spi1en(true));
        RCC.apb1enr().modify(|w| {
            w.set_tim6en(true);
            w.set_dacen(true);
        });
        clock::settle();
        STATE.set_pull(Pupdr::PULL_DOWN);
        BUTTON.set_pull(Pupdr::PULL_DOWN);
        SELECT.write(true);
        OTHER_SELECT.write(true);
        let leds = (FIRST_LED..16).map(|pin| Pin(GPIOD, pin));
        leds.chain([SELECT, OTHER_SELECT]).chain(DAC_GUARD).for_each(|pin| pin.set_mode(Moder::OUTPUT));
        for pin in [Pin(GPIOA, 5), Pin(GPIOA, 7), SELECT] {
            pin.0.ospeedr().modify(|w| w.set_ospeedr(pin.1, Ospeedr::VERY_HIGH_SPEED));
        }
        (5..8).for_each(|pin| Pin(GPIOA, pin).set_function(5));
        SPI1.cr1().write(|w| {
            w.set_mstr(Mstr::MASTER);
            w.set_br(Br::DIV4);
            w.set_cpol(Cpol::IDLE_HIGH);
            w.set_dff(Dff::BITS16);
            w.set_ssm(true);
            w.set_ssi(true);
        });
        SPI1.cr1().modify(|w| w.set_spe(true));
        RNG.cr().write(|w| w.set_rngen(true));

        TIM6.arr().write(|w| w.set_arr((clock::TIMER_HZ / 1_000_000 - 1) as u16));
        TIM6.cr2().write(|w| w.set_mms(Mms::UPDATE));
        DAC_PIN.set_mode(Moder::ANALOG);
        SENSOR.set_mode(Moder::ANALOG);
        let mut board = Self { line: Line::new(), rings: Ring::pair(250_000) };
        adc::power_up(ADC3, SENSOR_CHANNEL);
        // The manual has the first number thrown away.
        board.random();
        Tim3::start(1000, false);
        board
    }

    fn terminate(self) {
        Tim3::stop();
        self.rings.into_iter().for_each(Ring::stop);
        ADC3.cr2().write(|w| w.set_adon(false));
        SPI1.cr1().modify(|w| w.set_spe(false));
        RNG.cr().write(|w| w.set_rngen(false));
        (FIRST_LED..16).for_each(|pin| Pin(GPIOD, pin).set_mode(Moder::ANALOG));
    }
}

impl EmgBoard for EmgLbia {
    fn on_dma() {}

    fn line(&mut self) -> &mut impl Serial {
        &mut self.line
    }

    fn is_connected(&self) -> bool {
        STATE.is_high()
    }

    fn button_pressed(&self) -> bool {
        BUTTON.is_high()
    }

    fn set_leds(&mut self, lit: [bool; 4]) {
        GPIOD.bsrr().write_value(Bsrr((FIRST_LED..).zip(lit).map(|(pin, lit)| Pin(GPIOD, pin).level(lit)).sum()));
    }

    fn random(&mut self) -> u32 {
        loop {
            let status = RNG.sr().read();
            if status.seis() {
                // After a seed error the generator must be started again.
                RNG.sr().modify(|w| w.set_seis(false));
                RNG.cr().write(|w| w.set_rngen(false));
                RNG.cr().write(|w| w.set_rngen(true));
            } else if status.drdy() {
                return RNG.dr().read();
            }
        }
    }

    fn battery(&mut self) -> u16 {
        adc::convert(ADC3)
    }

    fn transfer(&mut self, words: &mut [u16]) {
        SELECT.write(false);
        for word in words {
            SPI1.dr().write(|w| w.set_dr(*word));
            while !SPI1.sr().read().rxne() {}
            *word = SPI1.dr().read().dr();
        }
        SELECT.write(true);
    }

    fn excite(&mut self, wave: &[u16; 20], codes: &mut [[u16; 50]; 2]) {
        let stream = DMA1.st(5);
        DMA1.ifcr(1).write(|w| w.0 = 0x3d << 6);
        circle(stream, 7, Dir::MEMORY_TO_PERIPHERAL, DAC1.dhr12r(0).as_ptr() as u32, wave.as_ptr(), wave.len());
        // The trigger's reset value is TIM6.
        DAC1.cr().write(|w| {
            w.set_ten(0, true);
            w.set_dmaen(0, true);
            w.set_en(0, true);
        });
        // Every burst starts its samples at the same moment of its first point.
        TIM6.cnt().write(|w| w.set_cnt(0));
        TIM2.cnt().write_value(0);
        cortex_m::interrupt::free(|_| {
            TIM6.cr1().write(|w| w.set_cen(true));
            wait_micros(100);
            TIM2.cr1().write(|w| w.set_cen(true));
        });
        wait_micros(210);
        TIM2.cr1().write(|w| w.set_cen(false));
        wait_micros(3);
        TIM6.cr1().write(|w| w.set_cen(false));
        DAC1.cr().write(|w| w.set_en(0, false));
        halt(stream);
        let mut taken = [[0; 50]; 2];
        if [self.rings[0].read(&mut taken[0]), self.rings[1].read(&mut taken[1])] == [50; 2] {
            *codes = taken;
        }
    }
}
