//! A timer as an up-counter with an update interrupt and trigger. The count is worked out when it is read.

use super::interface::{Context, Edge, Peripheral, Signal, Version};
use crate::error::{Access, Refusal, only};
use crate::time::NEVER;

pub const BITS_16: Version = Version::new(REGISTERS, |_| Timer::create(0xffff));
pub const BITS_32: Version = Version::new(REGISTERS, |_| Timer::create(u32::MAX));
pub const ADVANCED: Version = BITS_16;
pub const BASIC: Version = BITS_16;
pub const ONE_CHANNEL: Version = BITS_16;
pub const TWO_CHANNELS: Version = BITS_16;
pub const F7_ADVANCED: Version = BITS_16;
pub const F7_BITS_16: Version = BITS_16;
pub const F7_BITS_32: Version = BITS_32;
pub const F7_ONE_CHANNEL: Version = BITS_16;
pub const F7_TWO_CHANNELS: Version = BITS_16;

const REGISTERS: &str = "CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR - CCR1 CCR2 CCR3 CCR4 - DCR DMAR OR";

const ENABLE: u32 = 1;
const ONLY_OVERFLOW_UPDATES: u32 = 1 << 2;
const ONE_PULSE: u32 = 1 << 3;
const PRELOAD: u32 = 1 << 7;
/// In CR2. Without it only an update by software is a trigger.
const TRIGGER_ON_UPDATE: u32 = 2 << 4;

#[derive(Default)]
struct Timer {
    /// The counter's largest value.
    top: u32,
    control: u32,
    master: u32,
    interrupt_enabled: bool,
    updated: bool,
    prescaler: u32,
    reload: u32,
    /// What is in force until the next update.
    active_prescaler: u32,
    active_reload: u32,
    /// The counter had this value at `since`.
    count: u32,
    since: u64,
    /// Core cycles to one cycle of the timer's clock.
    divider: u64,
}

impl Timer {
    fn create(top: u32) -> Box<dyn Peripheral> {
        Box::new(Self { top, reload: top, active_reload: top, divider: 1, ..Self::default() })
    }

    fn cycles_per_count(&self) -> u64 {
        self.divider * (u64::from(self.active_prescaler) + 1)
    }

    fn running(&self) -> bool {
        self.control & ENABLE != 0 && self.active_reload != 0
    }

    fn counted(&self, now: u64) -> u64 {
        if self.running() { (now - self.since) / self.cycles_per_count() } else { 0 }
    }

    fn update(&mut self, now: u64, flag: bool) {
        self.active_prescaler = self.prescaler;
        self.active_reload = self.reload;
        self.count = 0;
        self.since = now;
        self.updated |= flag;
    }
}

impl Peripheral for Timer {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => self.control,
            0x04 => self.master,
            // The channels stay as reset left them.
            0x08 | 0x14..=0x20 => 0,
            0x0c => self.interrupt_enabled.into(),
            0x10 => self.updated.into(),
            0x24 => self.count.wrapping_add(self.counted(context.now) as u32) & self.top,
            0x28 => self.prescaler,
            0x2c => self.reload,
            _ => return Err(Refusal::Register),
        })
    }

    /// The count moves on between events.
    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        offset != 0x24
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let now = context.now;
        let counted = self.counted(now);
        self.since = if self.running() { self.since + counted * self.cycles_per_count() } else { now };
        self.count = self.count.wrapping_add(counted as u32) & self.top;
        self.divider = context.timer_divider();
        let low = value & 0xffff;
        match offset {
            0x00 => self.control = only(low, ENABLE | ONLY_OVERFLOW_UPDATES | ONE_PULSE | PRELOAD)?,
            0x04 => self.master = only(low, TRIGGER_ON_UPDATE)?,
            0x08 => _ = only(low, 0)?,
            0x0c => self.interrupt_enabled = only(low, 1)? != 0,
            0x10 => self.updated &= value & 1 != 0,
            0x14 if only(low, 1)? != 0 => {
                self.update(now, self.control & ONLY_OVERFLOW_UPDATES == 0);
                context.send(Signal::Output("TRGO", Edge::Pulse));
            }
            0x14 => {}
            0x24 => self.count = value & self.top,
            0x28 => self.prescaler = low,
            0x2c => self.reload = value & self.top,
            _ => return Err(Refusal::Register),
        }
        if self.control & PRELOAD == 0 {
            self.active_reload = self.reload;
        }
        Ok(())
    }

    fn next_event(&self) -> u64 {
        if !self.running() {
            return NEVER;
        }
        // A counter that is already past the reload value goes the long way round.
        let counts = u64::from(self.active_reload.wrapping_sub(self.count) & self.top) + 1;
        self.since + counts * self.cycles_per_count()
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        let is_clocked = context.is_clocked();
        self.update(context.now, is_clocked);
        if self.control & ONE_PULSE != 0 {
            self.control &= !ENABLE;
        }
        if is_clocked && self.master == TRIGGER_ON_UPDATE {
            context.send(Signal::Output("TRGO", Edge::Pulse));
        }
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        (self.updated && self.interrupt_enabled).into()
    }
}
