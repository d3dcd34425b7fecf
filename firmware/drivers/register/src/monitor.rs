//! The drivers of `ecg-monitor` on an F4 or an F7.

use crate::table::{LEDS, SENSOR, SENSOR_CHANNEL};
use crate::{Line, Tim3, adc, clock, pin::Pin};
use heartrig_board::{Board, MonitorBoard, Serial};
use stm32_metapac::gpio::vals::{Moder, Pupdr};
use stm32_metapac::{ADC1, GPIOB, RCC};

/// Blue, where the board has a choice.
const LED: Pin = LEDS[LEDS.len() - 1];
/// On port B. The Discovery pulls PB9 up, for its codec.
const LEADS: [usize; 2] = [8, if cfg!(feature = "f407") { 7 } else { 9 }];

pub struct Monitor(Line);

impl Board for Monitor {
    fn initialize() -> Self {
        clock::start();
        RCC.apb2enr().modify(|w| w.set_adc1en(true));
        clock::settle();
        LEADS.into_iter().for_each(|lead| Pin(GPIOB, lead).set_pull(Pupdr::PULL_DOWN));
        LED.set_mode(Moder::OUTPUT);
        SENSOR.set_mode(Moder::ANALOG);
        adc::power_up(ADC1, SENSOR_CHANNEL);
        let line = Line::new();
        Tim3::start(1000, false);
        Self(line)
    }

    fn terminate(self) {
        Tim3::stop();
        ADC1.cr2().write(|w| w.set_adon(false));
        RCC.apb2enr().modify(|w| w.set_adc1en(false));
        LED.set_mode(Moder::ANALOG);
    }
}

impl MonitorBoard for Monitor {
    fn line(&mut self) -> &mut impl Serial {
        &mut self.0
    }

    fn convert(&mut self) -> u16 {
        adc::convert(ADC1)
    }

    fn lead_is_off(&self) -> bool {
        GPIOB.idr().read().0 & ((1 << LEADS[0]) | (1 << LEADS[1])) != 0
    }

    fn set_led(&mut self, lit: bool) {
        LED.write(lit);
    }
}
