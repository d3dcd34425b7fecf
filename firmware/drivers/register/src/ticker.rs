//! TIM3 as the ticker.

use crate::clock;
use cortex_m::peripheral::NVIC;
use heartrig_board::Ticker;
use stm32_metapac::common::{RW, Reg};
use stm32_metapac::timer::{regs::SrGp16, vals::Mms};
use stm32_metapac::{Interrupt, RCC, TIM3};

/// Clears a timer's update flag, and says whether it was set.
#[inline(always)]
pub fn take_update(status: Reg<SrGp16, RW>) -> bool {
    let ended = status.read().uif();
    if ended {
        // Flags clear on a zero; ones leave the others alone.
        status.write_value(SrGp16(!1));
    }
    ended
}

pub struct Tim3;

impl Tim3 {
    /// With `triggers`, the end of each period is also its trigger output.
    pub fn start(micros: u32, triggers: bool) {
        RCC.apb1enr().modify(|w| w.set_tim3en(true));
        clock::settle();
        TIM3.psc().write_value((clock::TIMER_HZ / 1_000_000 - 1) as u16);
        Self::set_micros(micros);
        // The prescaler acts only from an update on.
        TIM3.egr().write(|w| w.set_ug(true));
        Self::acknowledge();
        TIM3.dier().write(|w| w.set_uie(true));
        if triggers {
            TIM3.cr2().write(|w| w.set_mms(Mms::UPDATE));
        }
        TIM3.cr1().write(|w| {
            w.set_arpe(true);
            w.set_cen(true);
        });
        // SAFETY: the handler shares nothing with this code but the timer's flag.
        unsafe { NVIC::unmask(Interrupt::TIM3) };
    }

    pub fn stop() {
        NVIC::mask(Interrupt::TIM3);
        TIM3.cr1().write(|w| w.set_cen(false));
        RCC.apb1enr().modify(|w| w.set_tim3en(false));
    }
}

impl Ticker for Tim3 {
    fn acknowledge() -> bool {
        take_update(TIM3.sr())
    }

    fn pend() {
        NVIC::pend(Interrupt::TIM3);
    }

    fn set_micros(micros: u32) {
        TIM3.arr().write(|w| w.set_arr((micros - 1) as u16));
    }
}
