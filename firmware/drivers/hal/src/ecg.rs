//! The drivers of `ecg`.

#[cfg(any(feature = "interrupt", feature = "dma"))]
mod pacer;
#[cfg_attr(not(any(feature = "interrupt", feature = "dma")), path = "ecg/blocking.rs")]
#[cfg_attr(feature = "interrupt", path = "ecg/interrupt.rs")]
#[cfg_attr(feature = "dma", path = "ecg/dma.rs")]
mod sampler;

use crate::{serial, table};
use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use embassy_stm32::adc::AdcChannel;
use embassy_stm32::gpio::{Input, Level, Output, Pull, Speed};
use embassy_stm32::interrupt::{self, InterruptExt};
use embassy_stm32::peripherals::TIM2;
use embassy_stm32::time::Hertz;
use embassy_stm32::timer::low_level::{RoundTo, Timer};
use heartrig_board::{Drivers, Leds};
use sampler::Sampler;
use table::{LED_COUNT, PRESSED};
#[cfg(not(feature = "f411"))]
use {
    embassy_stm32::dac::{DacChannel, Value},
    embassy_stm32::peripherals::{DAC1, PA4},
    embassy_stm32::{Peri, gpio::AnyPin, mode::Blocking},
    heartrig_board::AnalogInput,
};

static TIMER: Mutex<RefCell<Option<Timer<'static, TIM2>>>> = Mutex::new(RefCell::new(None));

fn with_timer<T>(work: impl FnOnce(&Timer<'static, TIM2>) -> T) -> Option<T> {
    free(|cs| TIMER.borrow(cs).borrow().as_ref().map(work))
}

pub struct Board {
    sampler: Sampler,
    button: Input<'static>,
    leds: [Output<'static>; LED_COUNT],
    #[cfg(not(feature = "f411"))]
    idle_dac: Option<(Peri<'static, DAC1>, Peri<'static, PA4>)>,
    #[cfg(not(feature = "f411"))]
    idle_guard: Option<Peri<'static, AnyPin>>,
    #[cfg(not(feature = "f411"))]
    dac: Option<(DacChannel<'static, Blocking>, Option<Output<'static>>)>,
}

impl Drivers for Board {
    const DESCRIPTION: &str = crate::DESCRIPTION;
    type Serial = serial::Line;

    fn initialize(tick_hz: u32) -> (Self, Self::Serial) {
        let pins = table::pins(crate::start());
        let line = serial::Line::new(pins.uart, pins.rx, pins.tx);

        let timer = Timer::new(pins.timer);
        timer.set_frequency(Hertz(tick_hz), RoundTo::Faster);
        timer.enable_update_interrupt(true);
        timer.start();
        free(|cs| TIMER.borrow(cs).replace(Some(timer)));

        let board = Board {
            sampler: Sampler::new(pins.converter, pins.sensor.degrade_adc()),
            button: Input::new(pins.button, if PRESSED { Pull::Down } else { Pull::Up }),
            leds: pins.leds.map(|pin| Output::new(pin, Level::Low, Speed::Low)),
            #[cfg(not(feature = "f411"))]
            idle_dac: Some((pins.dac, pins.dac_pin)),
            #[cfg(not(feature = "f411"))]
            idle_guard: pins.dac_guard,
            #[cfg(not(feature = "f411"))]
            dac: None,
        };
        // SAFETY: the handler shares only `TIMER`, which is behind a critical section.
        unsafe { interrupt::TIM2.enable() };
        (board, line)
    }

    fn terminate(self) {
        interrupt::TIM2.disable();
        // Dropping a driver stops its peripheral and frees its pins.
        free(|cs| TIMER.borrow(cs).take());
    }

    fn acknowledge_tick() -> bool {
        with_timer(Timer::clear_update_interrupt).unwrap_or(false)
    }

    fn pend_tick() {
        interrupt::TIM2.pend();
    }

    fn cycles_since_tick(&self) -> u32 {
        // The timer counts at half the core's clock.
        with_timer(|timer| 2 * timer.regs_gp32().cnt().read()).unwrap_or(0)
    }

    #[inline(always)]
    fn read_adc(&mut self) -> Option<u16> {
        self.sampler.read()
    }

    #[cfg(not(any(feature = "interrupt", feature = "dma")))]
    fn wait_for_power_up() {
        // The count that the HAL's `block_for_us(3)` arrives at.
        cortex_m::asm::delay(3 * heartrig_board::CLOCK_HZ / 1_000_000);
    }

    fn on_adc() {
        Sampler::on_interrupt();
    }

    fn trigger_adc(&mut self) {
        self.sampler.trigger();
    }

    fn button_pressed(&self) -> bool {
        self.button.is_high() == PRESSED
    }

    #[cfg(feature = "nucleo-64")]
    fn set_leds(&mut self, leds: Leds) {
        self.leds[0].set_level(leds.green.into());
    }

    #[cfg(not(feature = "nucleo-64"))]
    fn set_leds(&mut self, leds: Leds) {
        let [red, green, blue] = &mut self.leds;
        red.set_level(leds.red.into());
        green.set_level(leds.green.into());
        blue.set_level(leds.blue.into());
    }

    #[cfg(not(feature = "f411"))]
    fn start_dac(&mut self, input: AnalogInput) {
        let Some((dac, pin)) = self.idle_dac.take() else { return };
        if input == AnalogInput::DacPin {
            // SAFETY: both users want the pin in analog mode, and neither changes it afterwards.
            self.sampler.select(unsafe { pin.clone_unchecked() }.degrade_adc());
        }
        let guard = self.idle_guard.take().map(|pin| Output::new(pin, Level::Low, Speed::Low));
        self.dac = Some((DacChannel::new_blocking(dac, pin), guard));
    }

    #[cfg(not(feature = "f411"))]
    fn write_dac(&mut self, code: u16) {
        if let Some((dac, _)) = &mut self.dac {
            dac.set(Value::Bit12Right(code));
        }
    }
}
