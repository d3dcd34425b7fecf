//! The drivers of `ppg`, on the F407.

use crate::rings::{Buffer, Ring};
use crate::table::{LEDS, SENSOR, SENSOR_CHANNEL};
use crate::{Tim3, clock, pin::Pin};
use core::sync::atomic::AtomicU16;
use heartrig_board::{Board, PpgBoard, RING_CODES};
use stm32_metapac::TIM2;
use stm32_metapac::gpio::vals::Moder;

const LED: Pin = LEDS[2];
/// The value of EXTSEL.
const TIM3_TRIGGER: u8 = 8;

pub struct Ppg([Ring; 3]);

impl Board for Ppg {
    fn initialize() -> Self {
        static BUFFER: Buffer = [const { AtomicU16::new(0) }; RING_CODES];
        clock::start();
        LED.set_mode(Moder::OUTPUT);
        SENSOR.set_mode(Moder::ANALOG);
        // First, as setting a timer up raises its trigger.
        Tim3::start(5000, true);
        let [first, second] = Ring::pair(20_000);
        let third = Ring::new(2, SENSOR_CHANNEL, TIM3_TRIGGER, &BUFFER);
        TIM2.cr1().write(|w| w.set_cen(true));
        Self([first, second, third])
    }

    fn terminate(self) {
        TIM2.cr1().write(|w| w.set_cen(false));
        Tim3::stop();
        self.0.into_iter().for_each(Ring::stop);
        LED.set_mode(Moder::ANALOG);
    }
}

impl PpgBoard for Ppg {
    fn on_dma() {}

    fn read(&mut self, adc: usize, codes: &mut [u16; RING_CODES]) -> usize {
        self.0[adc].read(codes)
    }

    fn set_led(&mut self, lit: bool) {
        LED.write(lit);
    }
}
