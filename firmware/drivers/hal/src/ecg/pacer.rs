//! The timer that triggers the ADC once in two ticks.

use super::with_timer;
use crate::table::PacerTimer;
use embassy_stm32::Peri;
use embassy_stm32::timer::low_level::{MasterMode, Timer};
use heartrig_board::acquisition::Pace;

#[cfg(all(not(feature = "f767"), feature = "dma"))]
pub use embassy_stm32::triggers::TIM3_TRGO as Trigger;
#[cfg(all(not(feature = "f767"), feature = "interrupt"))]
pub use embassy_stm32::triggers::TIM4_TRGO as Trigger;

/// TIM4's trigger output. embassy-stm32 0.6 lists no ADC trigger for the F7, so the codes are ST's.
#[cfg(feature = "f767")]
pub struct Trigger;

#[cfg(feature = "f767")]
impl embassy_stm32::adc::RegularTrigger<embassy_stm32::peripherals::ADC1> for Trigger {
    fn signal(&self) -> u8 {
        12
    }
}

#[cfg(feature = "f767")]
impl embassy_stm32::adc::InjectedTrigger<embassy_stm32::peripherals::ADC1> for Trigger {
    fn signal(&self) -> u8 {
        5
    }
}

pub struct Pacer(Timer<'static, PacerTimer>, Pace);

impl Pacer {
    /// The ticks must be running. It does not start yet.
    pub fn new(timer: Peri<'static, PacerTimer>) -> Self {
        let pace = Pace { tick: with_timer(|ticks| ticks.get_max_compare_value() + 1).unwrap_or_default() };
        let mut timer = Timer::new(timer);
        timer.set_tick_freq(timer.get_clock_frequency() / Pace::DIVIDER);
        timer.set_max_compare_value(pace.reload());
        timer.set_master_mode(MasterMode::UPDATE);
        Self(timer, pace)
    }

    /// Holds the triggers back while `work` sets the ADC up, and then lets them run.
    pub fn start_after<T>(&self, work: impl FnOnce() -> T) -> T {
        self.0.stop();
        let done = work();
        with_timer(|ticks| {
            self.0.regs_core().cnt().write(|w| w.set_cnt(self.1.start(ticks.regs_gp32().cnt().read())));
            self.0.start();
        });
        done
    }

    pub fn trigger_once(&self) {
        self.0.stop();
        self.0.generate_update_event();
    }
}
