//! The drivers of `ecg-monitor`.

use crate::{Line, Tim3};
use embassy_stm32::adc::{Adc, AdcChannel, AnyAdcChannel, SampleTime};
use embassy_stm32::gpio::{Input, Level, Output, Pull, Speed};
use embassy_stm32::peripherals::ADC1;
use heartrig_board::{Board, MonitorBoard, Serial};

// The F1's driver is only asynchronous, and needs its interrupt.
#[cfg(feature = "f103")]
embassy_stm32::bind_interrupts!(struct Handlers { ADC1_2 => embassy_stm32::adc::InterruptHandler<ADC1>; });

/// The Black Pill's LED is lit by a low pin.
const DARK: bool = cfg!(feature = "f103");

/// On an F1 the ADC's driver leaves its pin a digital input.
#[cfg(feature = "f103")]
fn as_analog<P: embassy_stm32::gpio::Pin>(mut pin: embassy_stm32::Peri<'static, P>) -> embassy_stm32::Peri<'static, P> {
    let mut flex = embassy_stm32::gpio::Flex::new(pin.reborrow());
    flex.set_as_analog();
    // Dropping it would undo that.
    core::mem::forget(flex);
    pin
}

pub struct Monitor {
    adc: Adc<'static, ADC1>,
    input: AnyAdcChannel<'static, ADC1>,
    leads: [Input<'static>; 2],
    led: Output<'static>,
    line: Line,
}

impl Board for Monitor {
    fn initialize() -> Self {
        let p = crate::start();
        #[cfg(feature = "f767")]
        let (input, led, line) = (p.PA3, p.PB7, Line::new(p.USART3, p.PD9, p.PD8));
        #[cfg(feature = "f407")]
        let (input, led, line) = (p.PA1, p.PD15, Line::new(p.USART2, p.PA3, p.PA2));
        #[cfg(feature = "nucleo-64")]
        let (input, led, line) = (p.PA0, p.PA5, Line::new(p.USART2, p.PA3, p.PA2));
        #[cfg(feature = "f103")]
        let (input, led, line) = (p.PA0, p.PB12, Line::new(p.USART1, p.PA10, p.PA9));
        #[cfg(feature = "f103")]
        let input = as_analog(input);
        // The Discovery pulls PB9 up, for its codec.
        #[cfg(feature = "f407")]
        let second_lead = p.PB7;
        #[cfg(not(feature = "f407"))]
        let second_lead = p.PB9;
        let board = Self {
            adc: Adc::new(p.ADC1),
            input: input.degrade_adc(),
            leads: [Input::new(p.PB8, Pull::Down), Input::new(second_lead, Pull::Down)],
            led: Output::new(led, Level::from(DARK), Speed::Low),
            line,
        };
        Tim3::start(p.TIM3, 1000, false);
        board
    }

    fn terminate(self) {
        Tim3::stop();
    }
}

impl MonitorBoard for Monitor {
    fn line(&mut self) -> &mut impl Serial {
        &mut self.line
    }

    fn convert(&mut self) -> u16 {
        #[cfg(feature = "f103")]
        return embassy_futures::block_on(self.adc.read(&mut self.input, SampleTime::CYCLES13_5));
        #[cfg(not(feature = "f103"))]
        self.adc.blocking_read(&mut self.input, SampleTime::CYCLES15)
    }

    fn lead_is_off(&self) -> bool {
        self.leads.iter().any(Input::is_high)
    }

    fn set_led(&mut self, lit: bool) {
        self.led.set_level((lit != DARK).into());
    }
}
