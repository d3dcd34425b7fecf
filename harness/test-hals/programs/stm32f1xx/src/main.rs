//! Checks on stm32f1xx-hal, for the F103. Registers are used only where it has no driver.
#![no_std]
#![no_main]

mod adc;
mod buses;
mod system;
mod timer;

use checks::time::CORE_HZ;
use stm32f1xx_hal::rcc::{Config, Rcc};
use stm32f1xx_hal::{pac, prelude::*};

#[cortex_m_rt::entry]
fn main() -> ! {
    checks::run(checks::list![
        adc::polling,
        adc::internal,
        adc::interrupt,
        adc::continuous,
        adc::timer_and_ring,
        adc::injected,
        adc::watchdog,
        timer::every_timer,
        timer::interrupt,
        timer::pwm,
        timer::one_pulse,
        timer::encoder,
        buses::every_usart,
        buses::usart_interrupt,
        buses::usart_dma,
        buses::spi,
        buses::spi_dma,
        buses::i2c,
        system::memory_to_memory,
        system::exti,
        system::crc,
        system::unique_id,
        system::iwdg,
        system::wwdg,
        system::rtc_on_lse,
        system::rtc_on_lsi,
        system::stop,
    ])
}

/// APB1 has half of the core's speed, so every timer counts the core's cycles. The ADC has a sixth.
fn start() -> (pac::Peripherals, Rcc) {
    let p = pac::Peripherals::take().unwrap();
    let config = Config::hse(8.MHz()).sysclk(CORE_HZ.Hz()).pclk1(36.MHz()).adcclk(12.MHz());
    let rcc = p.RCC.freeze(config, &mut p.FLASH.constrain().acr);
    // SAFETY: the first set is gone but for its RCC, and no check uses this set's.
    (unsafe { pac::Peripherals::steal() }, rcc)
}
