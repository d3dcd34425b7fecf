//! The window watchdog. Its counter runs whenever it has a clock, and a refresh leaves its prescaler alone.

use super::interface::{Context, Freeze, Peripheral, ResetCause, Version};
use crate::error::Access;
use crate::time::NEVER;

pub const F1: Version = Version::new("CR CFR SR", |context| {
    Box::new(Wwdg {
        is_active: false,
        counter: COUNT,
        config: COUNT,
        has_warned: false,
        bus_cycles: 0,
        updated: context.now,
        bus_divider: None,
        next_event: NEVER,
    })
});

const CR: u32 = 0;
const CFR: u32 = 4;
const SR: u32 = 8;

/// T in CR, and W in CFR.
const COUNT: u32 = 0x7f;
const ACTIVE: u32 = 1 << 7;
const WARNING_ON: u32 = 1 << 9;
/// The last count before the reset, at which the early wake-up comes.
const LAST: u32 = 0x40;

struct Wwdg {
    is_active: bool,
    counter: u32,
    config: u32,
    /// EWIF.
    has_warned: bool,
    /// The cycles of APB1 that the prescaler has had by the time `updated`.
    bus_cycles: u64,
    updated: u64,
    /// None while it stands still.
    bus_divider: Option<u64>,
    next_event: u64,
}

impl Wwdg {
    /// The cycles of APB1 in one step.
    fn period(&self) -> u64 {
        4096 << ((self.config >> 7) & 3)
    }

    /// The steps until the counter next becomes `value`.
    fn steps_to(&self, value: u32) -> u64 {
        u64::from(self.counter.wrapping_sub(value + 1) & COUNT) + 1
    }

    fn catch_up(&mut self, context: &mut Context) {
        let since = std::mem::replace(&mut self.updated, context.now);
        let cycles = self.bus_divider.map_or(0, |divider| (context.now / divider).saturating_sub(since / divider));
        let steps = (self.bus_cycles % self.period() + cycles) / self.period();
        self.bus_cycles += cycles;
        if self.is_active {
            self.has_warned |= steps >= self.steps_to(LAST);
            if steps >= self.steps_to(LAST - 1) {
                context.bite(ResetCause::Wwdg);
            }
        }
        self.counter = self.counter.wrapping_sub(steps as u32) & COUNT;
    }

    fn schedule(&mut self) {
        let steps = self.steps_to(LAST).min(self.steps_to(LAST - 1));
        let cycles = steps * self.period() - self.bus_cycles % self.period();
        let divider = self.bus_divider.filter(|_| self.is_active);
        self.next_event = divider.map_or(NEVER, |divider| (self.updated / divider + cycles) * divider);
    }
}

impl Peripheral for Wwdg {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        self.catch_up(context);
        Ok(match offset {
            CR => self.counter | if self.is_active { ACTIVE } else { 0 },
            CFR => self.config,
            SR => self.has_warned.into(),
            _ => 0,
        })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        offset != CR
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        self.catch_up(context);
        match offset {
            CR => {
                let is_early = self.is_active && self.counter > self.config & COUNT;
                self.is_active |= value & ACTIVE != 0;
                self.counter = value & COUNT;
                if is_early || (self.is_active && self.counter < LAST) {
                    context.bite(ResetCause::Wwdg);
                }
            }
            // Only a reset clears EWI.
            CFR => self.config = (value & 0x3ff) | (self.config & WARNING_ON),
            SR => self.has_warned &= value & 1 != 0,
            _ => {}
        }
        self.schedule();
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.next_event
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.catch_up(context);
        self.schedule();
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        u32::from(self.has_warned && self.config & WARNING_ON != 0)
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        self.catch_up(context);
        let runs = context.is_clocked() && !context.power.is_frozen(Freeze::Wwdg);
        self.bus_divider = runs.then(|| context.bus_divider());
        self.schedule();
    }
}
