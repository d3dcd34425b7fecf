//! From the 16 MHz internal oscillator to full speed on the PLL, in the order that the RCC and
//! PWR chapters of RM0410 (F767), RM0090 (F407), RM0383 (F411) and RM0390 (F446) give.

use crate::table::{HSE_BYPASS, PLL};
use heartrig_board::CLOCK_HZ;
use stm32_metapac::flash::vals::Latency;
use stm32_metapac::rcc::vals::{Pllp, Pllsrc, Ppre, Sw};
use stm32_metapac::{DBGMCU, FLASH, RCC};

/// The clock of APB1, and so of the serial line.
pub const UART_HZ: u32 = CLOCK_HZ / 4;
/// Timers run at twice the clock of a divided bus.
pub const TIMER_HZ: u32 = 2 * UART_HZ;

/// A peripheral answers only two bus cycles after its clock is enabled. On an F407 a read alone has been
/// seen to fall short of that, so the HAL adds a barrier, and so do we.
pub fn settle() {
    RCC.apb1enr().read();
    cortex_m::asm::dsb();
}

/// Also starts the clocks of ports A to E.
pub fn start() {
    // A probe reads zeros while the core sleeps, unless this bit keeps the bus clock running.
    DBGMCU.cr().modify(|w| w.set_dbg_sleep(true));
    RCC.ahb1enr().modify(|w| {
        w.set_gpioaen(true);
        w.set_gpioben(true);
        w.set_gpiocen(true);
        w.set_gpioden(true);
        w.set_gpioeen(true);
        // Some chips also need a bus master's clock for that.
        w.set_dma1en(true);
    });
    // The other chips come out of reset in voltage scale 1, the fastest. The PAC's value for that scale
    // would set a reserved bit on the F407.
    #[cfg(feature = "f411")]
    raise_voltage();

    // The bypass can be changed only while the oscillator is off.
    RCC.cr().modify(|w| w.set_hsebyp(HSE_BYPASS));
    RCC.cr().modify(|w| w.set_hseon(true));
    while !RCC.cr().read().hserdy() {}

    RCC.pllcfgr().modify(|w| {
        w.set_pllsrc(Pllsrc::HSE);
        w.set_pllm(PLL.0);
        w.set_plln(PLL.1);
        w.set_pllp(Pllp::DIV2);
        w.set_pllq(PLL.2);
    });
    RCC.cr().modify(|w| w.set_pllon(true));
    #[cfg(any(feature = "f767", feature = "f446"))]
    over_drive();
    while !RCC.cr().read().pllrdy() {}

    // One wait state for each 30 MHz at 3.3 V, in force before the clock rises.
    let latency = Latency::from_bits(((CLOCK_HZ - 1) / 30_000_000) as u8);
    FLASH.acr().modify(|w| w.set_latency(latency));
    while FLASH.acr().read().latency() != latency {}

    RCC.cfgr().modify(|w| {
        w.set_ppre1(Ppre::DIV4);
        w.set_ppre2(Ppre::DIV2);
    });
    // The dividers take up to 16 cycles to act, and until then the buses would run too fast.
    cortex_m::asm::delay(16);
    RCC.cfgr().modify(|w| w.set_sw(Sw::PLL1_P));
    while RCC.cfgr().read().sws() != Sw::PLL1_P {}
}

/// An F411 starts in voltage scale 2, which ends at 84 MHz. The scale can be changed only while the PLL is off.
#[cfg(feature = "f411")]
fn raise_voltage() {
    use stm32_metapac::{PWR, pwr::vals::Vos};
    RCC.apb1enr().modify(|w| w.set_pwren(true));
    settle();
    PWR.cr1().modify(|w| w.set_vos(Vos::SCALE1));
}

/// The regulator needs this above 180 MHz on an F767, and above 168 MHz on an F446.
#[cfg(any(feature = "f767", feature = "f446"))]
fn over_drive() {
    use stm32_metapac::PWR;
    RCC.apb1enr().modify(|w| w.set_pwren(true));
    settle();
    PWR.cr1().modify(|w| w.set_oden(true));
    while !PWR.csr1().read().odrdy() {}
    PWR.cr1().modify(|w| w.set_odswen(true));
    while !PWR.csr1().read().odswrdy() {}
}
