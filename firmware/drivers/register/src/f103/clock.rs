//! The F103 from its 8 MHz internal oscillator to 72 MHz on the PLL, after RM0008.

use heartrig_board::CLOCK_HZ;
use stm32_metapac::flash::vals::Latency;
use stm32_metapac::rcc::vals::{Adcpre, Pllmul, Pllsrc, Ppre, Sw};
use stm32_metapac::{DBGMCU, FLASH, RCC};

/// APB2 is not divided, and the timers get twice the clock of APB1, which is halved.
pub const UART_HZ: u32 = CLOCK_HZ;
pub const TIMER_HZ: u32 = CLOCK_HZ;

/// Lets a peripheral's clock start.
pub fn settle() {
    RCC.apb2enr().read();
    cortex_m::asm::dsb();
}

/// Also starts the clocks of ports A and B.
pub fn start() {
    // A probe reads zeros while the core sleeps, without both this bit and a DMA clock.
    DBGMCU.cr().modify(|w| w.set_dbg_sleep(true));
    RCC.ahbenr().modify(|w| w.set_dma1en(true));
    RCC.apb2enr().modify(|w| {
        w.set_gpioaen(true);
        w.set_gpioben(true);
    });
    RCC.cr().modify(|w| w.set_hseon(true));
    while !RCC.cr().read().hserdy() {}
    RCC.cfgr().modify(|w| {
        w.set_pllsrc(Pllsrc::HSE_DIV_PREDIV);
        w.set_pllmul(Pllmul::MUL9);
        w.set_ppre1(Ppre::DIV2);
        // 12 MHz, within the ADC's 14.
        w.set_adcpre(Adcpre::DIV6);
    });
    RCC.cr().modify(|w| w.set_pllon(true));
    while !RCC.cr().read().pllrdy() {}
    FLASH.acr().modify(|w| w.set_latency(Latency::WS2));
    RCC.cfgr().modify(|w| w.set_sw(Sw::PLL1_P));
    while RCC.cfgr().read().sws() != Sw::PLL1_P {}
}
