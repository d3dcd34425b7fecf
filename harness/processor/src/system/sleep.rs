//! Sleep, and what ends it (sections B1.5.18 and B1.5.19).

use super::control_block::SLEEPDEEP;
use super::numbers::SYSTICK;
use super::{State, System};

/// What the core does, as far as the chip's clocks go by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    /// It runs, or has locked up.
    Awake,
    /// It waits for an interrupt or an event.
    Sleep,
    /// The same, with SLEEPDEEP set.
    DeepSleep,
    /// It is in debug state.
    Halted,
}

/// What the chip does with its clocks while the core sleeps.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct SleepClocks {
    /// The core keeps its clock in sleep, so the cycle counter goes on. SysTick does in any case.
    pub runs_in_sleep: bool,
    /// The core keeps its clock in deep sleep, so both go on.
    pub runs_in_deep_sleep: bool,
    /// Other clocks stop in sleep, so a run ends when any sleep begins or ends, and not only a deep one.
    pub follows_every_sleep: bool,
}

#[derive(Default)]
pub struct Sleep {
    /// The event register.
    pub has_event: bool,
    /// The sleep began with `WFE`.
    awaits_event: bool,
    is_deep: bool,
    pub clocks: SleepClocks,
    /// A sleep that the chip follows has begun or ended.
    has_news: bool,
}

impl Sleep {
    fn is_followed(&self) -> bool {
        self.is_deep || self.clocks.follows_every_sleep
    }
}

impl System {
    #[inline]
    pub fn rest(&self) -> Rest {
        match self.state {
            State::Running | State::LockedUp => Rest::Awake,
            State::Asleep if self.sleep.is_deep => Rest::DeepSleep,
            State::Asleep => Rest::Sleep,
            State::Halted => Rest::Halted,
        }
    }

    #[inline]
    pub fn set_sleep_clocks(&mut self, clocks: SleepClocks, now: u64) {
        if std::mem::replace(&mut self.sleep.clocks, clocks) != clocks {
            self.clock_counters(now);
        }
    }

    /// Starts and stops SysTick and the cycle counter.
    pub(super) fn clock_counters(&mut self, now: u64) {
        let clocks = self.sleep.clocks;
        let (ticks, counts) = match self.rest() {
            Rest::Awake => (true, true),
            Rest::Sleep => (true, clocks.runs_in_sleep),
            Rest::DeepSleep => (clocks.runs_in_deep_sleep, clocks.runs_in_deep_sleep),
            Rest::Halted => (false, false),
        };
        if ticks == self.systick.is_frozen() {
            self.catch_up(now);
            self.systick.set_frozen(!ticks);
        }
        self.cycle_counter.set_clock(counts, now);
    }

    /// Whether the chip must follow a change of [`rest`](Self::rest) before time goes on.
    #[inline]
    pub fn take_sleep_news(&mut self) -> bool {
        std::mem::take(&mut self.sleep.has_news)
    }

    /// An event from the chip. One that ends a `WFE` is used up by that.
    pub fn send_event(&mut self, now: u64) {
        if self.state == State::Asleep && self.sleep.awaits_event {
            self.sleep.has_news = self.sleep.is_followed();
            self.set_state(State::Running, now);
        } else {
            self.sleep.has_event = true;
        }
    }

    /// Whether SysTick's is the exception that is to be taken next.
    pub fn is_tick_next(&self) -> bool {
        self.nvic.first == SYSTICK
    }

    pub(super) fn wait_for_interrupt(&mut self, now: u64) {
        self.fall_asleep(false, now);
    }

    pub(super) fn wait_for_event(&mut self, now: u64) {
        if !std::mem::take(&mut self.sleep.has_event) {
            self.fall_asleep(true, now);
        }
    }

    fn fall_asleep(&mut self, awaits_event: bool, now: u64) {
        self.sleep.awaits_event = awaits_event;
        if !self.has_reason_to_wake() {
            self.sleep.is_deep = self.control.scr & SLEEPDEEP != 0;
            self.set_state(State::Asleep, now);
            self.sleep.has_news = self.sleep.is_followed();
        }
    }

    fn has_reason_to_wake(&self) -> bool {
        if self.sleep.awaits_event {
            self.sleep.has_event || self.nvic.preempts(self.priority)
        } else {
            // PRIMASK holds the handler back, but does not keep the core asleep.
            self.nvic.preempts(self.nvic.active_priority.min(self.masked_priority()))
        }
    }

    pub(super) fn wake_if_due(&mut self, now: u64) {
        let is_due = match self.state {
            State::Asleep => self.has_reason_to_wake(),
            // Only an NMI can preempt a lock-up.
            State::LockedUp => self.nvic.preempts(self.priority.min(-1)),
            State::Running | State::Halted => false,
        };
        if is_due {
            self.sleep.has_news = self.state == State::Asleep && self.sleep.is_followed();
            self.set_state(State::Running, now);
        }
    }
}
