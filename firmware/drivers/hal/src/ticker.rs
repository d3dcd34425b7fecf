//! TIM3 as the ticker.

use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use embassy_stm32::interrupt::{self, InterruptExt};
use embassy_stm32::timer::low_level::{MasterMode, Timer};
use embassy_stm32::{Peri, peripherals::TIM3, time::Hertz};
use heartrig_board::Ticker;

static TIMER: Mutex<RefCell<Option<Timer<'static, TIM3>>>> = Mutex::new(RefCell::new(None));

pub struct Tim3;

impl Tim3 {
    /// With `triggers`, the end of each period is also its trigger output.
    pub fn start(timer: Peri<'static, TIM3>, micros: u32, triggers: bool) {
        let mut timer = Timer::new(timer);
        timer.set_tick_freq(Hertz::mhz(1));
        timer.set_max_compare_value((micros - 1) as u16);
        timer.set_autoreload_preload(true);
        timer.clear_update_interrupt();
        timer.enable_update_interrupt(true);
        if triggers {
            timer.set_master_mode(MasterMode::UPDATE);
        }
        timer.start();
        free(|cs| TIMER.borrow(cs).replace(Some(timer)));
        // SAFETY: the handler shares only `TIMER`, which is behind a critical section.
        unsafe { interrupt::TIM3.enable() };
    }

    pub fn stop() {
        interrupt::TIM3.disable();
        free(|cs| TIMER.borrow(cs).take());
    }
}

impl Ticker for Tim3 {
    fn acknowledge() -> bool {
        free(|cs| TIMER.borrow(cs).borrow().as_ref().is_some_and(Timer::clear_update_interrupt))
    }

    fn pend() {
        interrupt::TIM3.pend();
    }

    fn set_micros(micros: u32) {
        // The HAL's own calls for this restart the period.
        let set = |timer: &Timer<TIM3>| timer.regs_core().arr().write(|w| w.set_arr((micros - 1) as u16));
        free(|cs| TIMER.borrow(cs).borrow().as_ref().map(set));
    }
}
