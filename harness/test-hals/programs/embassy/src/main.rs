//! Checks on embassy-stm32, for the F446 and the F767. Registers are used only where it has no driver.
#![no_std]
#![no_main]

mod adc;
mod buses;
mod dac;
mod system;
mod timer;
mod usart;

use embassy_stm32::interrupt::typelevel::EXTI15_10;
use embassy_stm32::peripherals::*;
use embassy_stm32::rcc::{self, APBPrescaler, Hse, HseMode, LsConfig, Pll, PllMul, PllPDiv, PllPreDiv};
use embassy_stm32::timer::CaptureCompareInterruptHandler;
use embassy_stm32::{Peripherals, bind_interrupts, dma, exti, i2c, time::Hertz};

bind_interrupts!(struct Irqs {
    DMA1_STREAM0 => dma::InterruptHandler<DMA1_CH0>;
    DMA1_STREAM3 => dma::InterruptHandler<DMA1_CH3>;
    DMA1_STREAM4 => dma::InterruptHandler<DMA1_CH4>;
    DMA1_STREAM5 => dma::InterruptHandler<DMA1_CH5>;
    DMA1_STREAM6 => dma::InterruptHandler<DMA1_CH6>;
    DMA2_STREAM0 => dma::InterruptHandler<DMA2_CH0>;
    DMA2_STREAM2 => dma::InterruptHandler<DMA2_CH2>;
    DMA2_STREAM3 => dma::InterruptHandler<DMA2_CH3>;
    DMA2_STREAM7 => dma::InterruptHandler<DMA2_CH7>;
    EXTI15_10 => exti::InterruptHandler<EXTI15_10>;
    I2C1_ER => i2c::ErrorInterruptHandler<I2C1>;
    I2C1_EV => i2c::EventInterruptHandler<I2C1>;
    TIM1_CC => CaptureCompareInterruptHandler<TIM1>;
    TIM3 => CaptureCompareInterruptHandler<TIM3>;
    USART1 => embassy_stm32::usart::InterruptHandler<USART1>;
    USART6 => embassy_stm32::usart::BufferedInterruptHandler<USART6>;
});

#[cortex_m_rt::entry]
fn main() -> ! {
    checks::run(checks::list![
        adc::polling,
        adc::resolutions,
        adc::internal,
        adc::timer_and_ring,
        adc::continuous,
        adc::double_buffer,
        adc::injected,
        adc::watchdog,
        dac::levels,
        dac::timer_and_dma,
        timer::every_timer,
        timer::interrupt,
        timer::pwm,
        timer::centered_pwm,
        timer::complementary,
        timer::one_pulse,
        timer::encoder,
        #[cfg(feature = "f767")]
        timer::low_power,
        usart::every_usart,
        usart::parity,
        usart::interrupt,
        usart::dma,
        usart::idle_line,
        buses::spi,
        buses::spi_words,
        buses::spi_dma,
        buses::i2c,
        buses::i2c_dma,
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

fn start() -> Peripherals {
    start_with(LsConfig::off())
}

/// Full speed, with APB1 at a quarter of it and APB2 at half.
fn start_with(slow_clocks: LsConfig) -> Peripherals {
    let mut config = embassy_stm32::Config::default();
    let mul = if cfg!(feature = "f446") { PllMul::MUL180 } else { PllMul::MUL216 };
    config.rcc.hse = Some(Hse { freq: Hertz::mhz(8), mode: HseMode::Bypass });
    config.rcc.pll_src = rcc::PllSource::HSE;
    config.rcc.pll = Some(Pll { prediv: PllPreDiv::DIV4, mul, divp: Some(PllPDiv::DIV2), divq: None, divr: None });
    config.rcc.sys = rcc::Sysclk::PLL1_P;
    config.rcc.apb1_pre = APBPrescaler::DIV4;
    config.rcc.apb2_pre = APBPrescaler::DIV2;
    config.rcc.ls = slow_clocks;
    embassy_stm32::init(config)
}
