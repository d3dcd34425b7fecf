//! One channel on an ADC of an F4 or an F7.

use heartrig_board::{CLOCK_HZ, acquisition::ADC_DIVIDER};
#[cfg(feature = "f411")]
use stm32_metapac::ADC1_COMMON as COMMON;
#[cfg(not(feature = "f411"))]
use stm32_metapac::ADC123_COMMON as COMMON;
use stm32_metapac::adc::{Adc, vals::SampleTime};
use stm32_metapac::adccommon::vals::Adcpre;

/// A channel up to 9.
pub fn set_sampling(adc: Adc, channel: u8) {
    adc.smpr2().modify(|w| w.set_smp(channel.into(), SampleTime::CYCLES15));
}

pub fn select(adc: Adc, channel: u8) {
    set_sampling(adc, channel);
    adc.sqr3().write(|w| w.set_sq(0, channel));
}

pub fn power_up(adc: Adc, channel: u8) {
    // The prescaler divides APB2, which is at half the core's clock.
    const PRESCALER: Adcpre = if ADC_DIVIDER == 4 { Adcpre::DIV2 } else { Adcpre::DIV4 };
    COMMON.ccr().write(|w| w.set_adcpre(PRESCALER));
    select(adc, channel);
    adc.cr2().write(|w| w.set_adon(true));
    // It needs 3 µs to power up.
    cortex_m::asm::delay(3 * CLOCK_HZ / 1_000_000);
}

/// Starts a conversion, and waits for it.
#[cfg(not(any(feature = "interrupt", feature = "dma")))]
#[inline(always)]
pub fn convert(adc: Adc) -> u16 {
    adc.cr2().write(|w| {
        w.set_adon(true);
        w.set_swstart(true);
    });
    while !adc.sr().read().eoc() {}
    // Reading the result clears the flag.
    adc.dr().read().data()
}
