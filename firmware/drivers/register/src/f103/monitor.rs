//! The drivers of `ecg-monitor` on the F103.

use crate::table::{Setting, set_pin};
use crate::{Line, Tim3, clock};
use heartrig_board::{Board, CLOCK_HZ, MonitorBoard, Serial};
use stm32_metapac::{ADC1, GPIOA, GPIOB, RCC, adc::vals::SampleTime};

/// On port B, and lit by a low pin.
const LED: usize = 12;

pub struct Monitor(Line);

impl Board for Monitor {
    fn initialize() -> Self {
        clock::start();
        RCC.apb2enr().modify(|w| w.set_adc1en(true));
        clock::settle();
        set_pin(GPIOB, 8, Setting::PulledInput);
        set_pin(GPIOB, 9, Setting::PulledInput);
        GPIOB.bsrr().write(|w| w.set_bs(LED, true));
        set_pin(GPIOB, LED, Setting::Output);
        set_pin(GPIOA, 0, Setting::Analog);
        ADC1.smpr2().write(|w| w.set_smp(0, SampleTime::CYCLES13_5));
        ADC1.cr2().write(|w| w.set_adon(true));
        // It needs 1 µs to power up, and then a calibration.
        cortex_m::asm::delay(CLOCK_HZ / 1_000_000);
        ADC1.cr2().modify(|w| w.set_cal(true));
        while ADC1.cr2().read().cal() {}
        let line = Line::new();
        Tim3::start(1000, false);
        Self(line)
    }

    fn terminate(self) {
        Tim3::stop();
        ADC1.cr2().write(|w| w.set_adon(false));
        RCC.apb2enr().modify(|w| w.set_adc1en(false));
        set_pin(GPIOB, LED, Setting::Analog);
    }
}

impl MonitorBoard for Monitor {
    fn line(&mut self) -> &mut impl Serial {
        &mut self.0
    }

    fn convert(&mut self) -> u16 {
        // Setting this bit again starts a conversion.
        ADC1.cr2().write(|w| w.set_adon(true));
        while !ADC1.sr().read().eoc() {}
        ADC1.dr().read().0 as u16
    }

    fn lead_is_off(&self) -> bool {
        GPIOB.idr().read().0 & (3 << 8) != 0
    }

    fn set_led(&mut self, lit: bool) {
        GPIOB.bsrr().write(|w| if lit { w.set_br(LED, true) } else { w.set_bs(LED, true) });
    }
}
