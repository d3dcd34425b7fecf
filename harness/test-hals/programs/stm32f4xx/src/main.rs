//! Checks on stm32f4xx-hal, for the F411. Registers are used only where it has no driver.
#![no_std]
#![no_main]

mod adc;
mod buses;
mod system;
mod timer;

use checks::time::CORE_HZ;
use stm32f4xx_hal::rcc::{Config, Rcc};
use stm32f4xx_hal::{pac, prelude::*};

#[cortex_m_rt::entry]
fn main() -> ! {
    checks::run(checks::list![
        adc::polling,
        adc::internal,
        adc::interrupt,
        adc::timer_and_double_buffer,
        timer::interrupt,
        timer::pwm,
        timer::capture,
        timer::encoder,
        buses::every_usart,
        buses::usart_dma,
        buses::spi,
        buses::i2c,
        system::memory_to_memory,
        system::exti,
        system::crc,
        system::unique_id,
        system::iwdg,
        system::rtc_alarm,
        system::stop,
    ])
}

/// APB1 has half of the core's speed, so every timer counts the core's cycles.
fn start() -> (pac::Peripherals, Rcc) {
    let config = Config::hse(8.MHz()).bypass_hse_oscillator().sysclk(CORE_HZ.Hz()).pclk1((CORE_HZ / 2).Hz());
    let p = pac::Peripherals::take().unwrap();
    // The HAL leaves the regulator at scale 2, which the data sheet allows only up to 84 MHz.
    p.RCC.apb1enr().modify(|_, bits| bits.pwren().set_bit());
    // SAFETY: 3 is scale 1.
    p.PWR.cr().modify(|_, bits| unsafe { bits.vos().bits(3) });
    let rcc = p.RCC.freeze(config);
    // SAFETY: the first set is gone but for its RCC, and no check uses this set's.
    (unsafe { pac::Peripherals::steal() }, rcc)
}
