//! TIM2 to TIM7 as up-counters with an update interrupt and trigger. The count is worked out when it is read.

use super::{Access, NEVER, Refusal, Soc, Unit, only};
use crate::model::Family;

const ENABLE: u32 = 1;
const ONLY_OVERFLOW_UPDATES: u32 = 1 << 2;
const ONE_PULSE: u32 = 1 << 3;
const PRELOAD: u32 = 1 << 7;
/// In CR2. Without it only an update by software is a trigger.
const TRIGGER_ON_UPDATE: u32 = 2 << 4;

#[derive(Default)]
pub struct Timer {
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
    pub fn new(index: usize, family: Family) -> Self {
        // TIM2 and TIM5 have 32 bits, except on an F1.
        let top = if (index == 0 || index == 3) && family != Family::F1 { u32::MAX } else { 0xffff };
        Self { top, reload: top, active_reload: top, divider: 1, ..Self::default() }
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

    pub fn next_event(&self) -> u64 {
        if !self.running() {
            return NEVER;
        }
        // A counter that is already past the reload value goes the long way round.
        let counts = u64::from(self.active_reload.wrapping_sub(self.count) & self.top) + 1;
        self.since + counts * self.cycles_per_count()
    }

    pub fn interrupt(&self) -> bool {
        self.updated && self.interrupt_enabled
    }

    fn update(&mut self, now: u64, flag: bool) {
        (self.active_prescaler, self.active_reload) = (self.prescaler, self.reload);
        (self.count, self.since) = (0, now);
        self.updated |= flag;
    }

    pub fn read(&self, offset: u32, now: u64) -> Access<u32> {
        Ok(match offset {
            0x00 => self.control,
            0x04 => self.master,
            // The channels stay as reset left them.
            0x08 | 0x14..=0x20 => 0,
            0x0c => self.interrupt_enabled.into(),
            0x10 => self.updated.into(),
            0x24 => self.count.wrapping_add(self.counted(now) as u32) & self.top,
            0x28 => self.prescaler,
            0x2c => self.reload,
            _ => return Err(Refusal::Register),
        })
    }

    fn write(&mut self, offset: u32, value: u32, now: u64, divider: u64) -> Access {
        let counted = self.counted(now);
        self.since = if self.running() { self.since + counted * self.cycles_per_count() } else { now };
        self.count = self.count.wrapping_add(counted as u32) & self.top;
        self.divider = divider;
        let low = value & 0xffff;
        match offset {
            0x00 => self.control = only(low, ENABLE | ONLY_OVERFLOW_UPDATES | ONE_PULSE | PRELOAD)?,
            0x04 => self.master = only(low, TRIGGER_ON_UPDATE)?,
            0x08 => _ = only(low, 0)?,
            0x0c => self.interrupt_enabled = only(low, 1)? != 0,
            0x10 => self.updated &= value & 1 != 0,
            0x14 if only(low, 1)? != 0 => self.update(now, self.control & ONLY_OVERFLOW_UPDATES == 0),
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
}

impl Soc {
    pub(super) fn write_timer(&mut self, index: usize, offset: u32, value: u32) -> Access {
        self.timers[index].write(offset, value, self.now, self.rcc.timer_divider())?;
        if offset == 0x14 && value & 1 != 0 {
            self.trigger(index);
        }
        Ok(())
    }

    fn trigger(&mut self, timer: usize) {
        self.trigger_adcs(timer + 2);
        if timer == 4 {
            self.trigger_dac();
        }
    }

    pub(super) fn timer_events(&mut self) {
        for index in 0..self.timers.len() {
            if self.timers[index].next_event() <= self.now {
                let clocked = self.clocked(Unit::Timer(index));
                let timer = &mut self.timers[index];
                timer.update(self.now, clocked);
                if timer.control & ONE_PULSE != 0 {
                    timer.control &= !ENABLE;
                }
                if clocked && timer.master == TRIGGER_ON_UPDATE {
                    self.trigger(index);
                }
            }
        }
    }
}
