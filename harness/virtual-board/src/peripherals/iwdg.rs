//! The independent watchdog, which counts down on LSI in every power mode.
//!
//! PR, RLR and WINR take effect at once, though SR shows their way into LSI's domain for as long as on silicon.
//! A refresh starts the prescaler afresh, so the bite comes RLR + 1 of its periods later.

use super::interface::{Context, Freeze, Peripheral, ResetCause, Signal, Ticker, Version};
use crate::error::Access;
use crate::time::NEVER;

pub const F1: Version = Version::new("KR PR RLR SR", |context| Iwdg::create(false, context));
/// It has a window.
pub const F7: Version = Version::new("KR PR RLR SR WINR", |context| Iwdg::create(true, context));

const KR: u32 = 0x00;
const PR: u32 = 0x04;
const RLR: u32 = 0x08;
const SR: u32 = 0x0c;
const WINR: u32 = 0x10;

const UNLOCK: u32 = 0x5555;
const REFRESH: u32 = 0xaaaa;
const START: u32 = 0xcccc;
const FULL: u32 = 0xfff;
/// The ticks of LSI that an update takes.
const UPDATE_TICKS: u64 = 5;

struct Iwdg {
    has_window: bool,
    is_started: bool,
    is_unlocked: bool,
    prescaler: u32,
    reload: u32,
    window: u32,
    /// LSI, and the same without the time in which the counter stands still.
    lsi: Ticker,
    counting: Ticker,
    /// The counter had this value at this tick of `counting`.
    loaded: (u32, u64),
    /// The tick of `lsi` at which each of SR's flags clears.
    busy_until: [u64; 3],
    /// It may be earlier than the bite, as a refresh does not put it off. That keeps a refresh idle.
    next_event: u64,
}

impl Iwdg {
    fn create(has_window: bool, context: &mut Context) -> Box<dyn Peripheral> {
        context.power.is_lsi_forced = false;
        Box::new(Self {
            has_window,
            is_started: false,
            is_unlocked: false,
            prescaler: 0,
            reload: FULL,
            window: FULL,
            lsi: Ticker::default(),
            counting: Ticker::default(),
            loaded: (FULL, 0),
            busy_until: [0; 3],
            next_event: NEVER,
        })
    }

    fn divider(&self) -> u64 {
        4 << self.prescaler.min(6)
    }

    fn counter(&self, context: &Context) -> u32 {
        let steps = (self.counting.count(context.moment()) - self.loaded.1) / self.divider();
        u64::from(self.loaded.0).saturating_sub(steps) as u32
    }

    fn load(&mut self, value: u32, context: &Context) {
        self.loaded = (value, self.counting.count(context.moment()));
    }

    fn bite_tick(&self) -> u64 {
        self.loaded.1 + (u64::from(self.loaded.0) + 1) * self.divider()
    }

    /// The cycle of the bite, or in which one of SR's flags clears.
    fn next_change(&self, context: &Context) -> u64 {
        let now = context.moment();
        let cleared = self.busy_until.into_iter().filter(|&tick| tick > self.lsi.count(now)).min();
        self.counting.cycle_at(self.bite_tick(), now).min(self.lsi.cycle_at(cleared.unwrap_or(NEVER), now))
    }

    fn take_key(&mut self, key: u32, context: &mut Context) {
        self.is_unlocked = key == UNLOCK;
        match key {
            REFRESH if self.is_started && self.counter(context) > self.window => context.bite(ResetCause::Iwdg),
            REFRESH => self.load(self.reload, context),
            START if !self.is_started => {
                (self.is_started, context.power.is_lsi_forced) = (true, true);
                context.send(Signal::ClockChange);
            }
            _ => {}
        }
    }

    fn update(&mut self, offset: u32, value: u32, context: &Context) {
        let flag = match offset {
            PR => {
                self.load(self.counter(context), context);
                self.prescaler = value & 7;
                0
            }
            RLR => {
                self.reload = value & FULL;
                1
            }
            WINR if self.has_window => {
                self.window = value & FULL;
                self.load(self.reload, context);
                2
            }
            _ => return,
        };
        self.busy_until[flag] = self.lsi.count(context.moment()) + UPDATE_TICKS;
    }
}

impl Peripheral for Iwdg {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            PR => self.prescaler,
            RLR => self.reload,
            SR => {
                let now = self.lsi.count(context.moment());
                (0..).zip(self.busy_until).map(|(bit, until)| u32::from(until > now) << bit).sum()
            }
            WINR if self.has_window => self.window,
            _ => 0,
        })
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    /// A refresh only puts off the bite, and no skip goes past `next_event`. The processor runs a loop's last turn
    /// before that, so the last refresh has its true time.
    fn is_idle_write(&self, offset: u32, value: u32, _: &Context) -> bool {
        (offset, value) == (KR, REFRESH)
            && !self.is_unlocked
            && self.loaded.0 == self.reload
            && self.window >= self.reload
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        if offset == KR {
            self.take_key(value & 0xffff, context);
        } else if self.is_unlocked {
            self.update(offset, value, context);
        }
        self.next_event = self.next_event.min(self.next_change(context));
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.next_event
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        if self.counting.count(context.moment()) >= self.bite_tick() {
            context.bite(ResetCause::Iwdg);
            self.load(FULL, context);
        }
        self.next_event = self.next_change(context);
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        let is_counting = self.is_started && !context.power.is_frozen(Freeze::Iwdg);
        let (hz, now) = (context.clocks.lsi_hz, context.moment());
        self.lsi.set_rate(hz, now);
        self.counting.set_rate(if is_counting { hz } else { 0 }, now);
        self.next_event = self.next_change(context);
    }
}
