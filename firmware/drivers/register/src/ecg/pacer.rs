//! The timer that triggers the ADC once in two ticks.

use crate::clock;
use heartrig_board::acquisition::Pace;
use stm32_metapac::timer::{TimGp16, vals::Mms};
use stm32_metapac::{RCC, TIM2, TIM3, TIM4};

const IS_F4: bool = !cfg!(feature = "f767");
/// On an F4, TIM4's trigger output can start only injected conversions.
const ON_TIM3: bool = IS_F4 && cfg!(feature = "dma");
const TIMER: TimGp16 = if ON_TIM3 { TIM3 } else { TIM4 };

/// The timer's code in JEXTSEL, or with DMA in EXTSEL. The two families number their triggers differently.
pub const TRIGGER: u8 = match (IS_F4, cfg!(feature = "dma")) {
    (true, true) => 8,
    (true, false) => 9,
    (false, true) => 12,
    (false, false) => 5,
};

fn set_clock(on: bool) {
    RCC.apb1enr().modify(|w| if ON_TIM3 { w.set_tim3en(on) } else { w.set_tim4en(on) });
}

/// The ticks must be running. Call it before the ADC listens, as setting a timer up raises its trigger.
pub fn start() {
    set_clock(true);
    clock::settle();
    let pace = Pace { tick: TIM2.arr().read() + 1 };
    TIMER.psc().write_value(Pace::DIVIDER as u16 - 1);
    TIMER.arr().write(|w| w.set_arr(pace.reload()));
    // The prescaler acts only from an update on.
    TIMER.egr().write(|w| w.set_ug(true));
    TIMER.cr2().write(|w| w.set_mms(Mms::UPDATE));
    TIMER.cnt().write(|w| w.set_cnt(pace.start(TIM2.cnt().read())));
    TIMER.cr1().write(|w| w.set_cen(true));
}

pub fn trigger_once() {
    TIMER.cr1().write(|w| w.set_cen(false));
    TIMER.egr().write(|w| w.set_ug(true));
}

pub fn stop() {
    TIMER.cr1().write(|w| w.set_cen(false));
    set_clock(false);
}
