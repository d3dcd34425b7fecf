//! What the calendar does as time goes by: its prescalers, both alarms and the wake-up timer. Times are ticks of RTCCLK.

use super::date::DateTime;
use crate::time::NEVER;

// CR. Each enable bit has its flag in the same place of ISR, and its interrupt's enable bit four places higher.
pub const WAKE_CLOCK: u32 = 7;
const TWELVE_HOURS: u32 = 1 << 6;
pub const ALARMS: [u32; 2] = [1 << 8, 1 << 9];
pub const WAKE_UP: u32 = 1 << 10;

pub struct Calendar {
    pub now: DateTime,
    pub control: u32,
    pub flags: u32,
    /// PRER.
    pub prescalers: u32,
    /// WUTR.
    pub wake_reload: u32,
    /// Each alarm's two registers.
    pub alarms: [u32; 2],
    pub alarm_fractions: [u32; 2],
    /// None in initialisation mode.
    pub second_began: Option<u64>,
    /// The wake-up timer runs out at this tick, or after so many more seconds, as its clock is.
    wake_at: u64,
    wake_seconds: u64,
    /// All that was due up to this tick has been done.
    reached: u64,
}

impl Calendar {
    pub fn new() -> Self {
        Self {
            now: DateTime { time: 0, date: 0x2101 },
            control: 0,
            flags: 0,
            prescalers: 0x7f_00ff,
            wake_reload: 0xffff,
            alarms: [0; 2],
            alarm_fractions: [0; 2],
            second_began: Some(0),
            wake_at: NEVER,
            wake_seconds: 0,
            reached: 0,
        }
    }

    pub fn is_12_hour(&self) -> bool {
        self.control & TWELVE_HOURS != 0
    }

    /// The ticks in one step of SSR, and the value that SSR counts down from.
    fn dividers(&self) -> (u64, u64) {
        (u64::from(self.prescalers >> 16) + 1, u64::from(self.prescalers & 0x7fff))
    }

    /// SSR.
    pub fn fraction(&self, tick: u64) -> u64 {
        let (step, top) = self.dividers();
        top.saturating_sub(self.second_began.map_or(0, |began| tick.saturating_sub(began) / step))
    }

    fn next_second(&self) -> u64 {
        let (step, top) = self.dividers();
        self.second_began.map_or(NEVER, |began| began + step * (top + 1))
    }

    /// The ticks in a period of the wake-up timer, unless it counts seconds.
    fn wake_period(&self) -> Option<u64> {
        (self.control & 4 == 0).then(|| (u64::from(self.wake_reload) + 1) * (16 >> (self.control & 3)))
    }

    pub fn restart_wake_up(&mut self) {
        self.wake_at = self.wake_period().map_or(NEVER, |period| self.reached + period);
        self.wake_seconds = u64::from(self.wake_reload) + 1 + if self.control & 2 != 0 { 1 << 16 } else { 0 };
    }

    /// If an alarm is on and agrees with this second: the bits of SSR that it compares, and with what.
    fn armed(&self, alarm: usize) -> Option<(u64, u64)> {
        let register = u64::from(self.alarm_fractions[alarm]);
        let is_armed = self.control & ALARMS[alarm] != 0 && self.now.matches(self.alarms[alarm]);
        is_armed.then_some(((1 << (register >> 24)) - 1, register & 0x7fff))
    }

    /// When SSR next agrees with an alarm in this second.
    fn next_fraction(&self, alarm: usize) -> Option<u64> {
        let ((mask, wanted), (step, top)) = (self.armed(alarm).filter(|armed| armed.0 != 0)?, self.dividers());
        let next = self.fraction(self.reached).checked_sub(1)?;
        let found = next.checked_sub(next.wrapping_sub(wanted) & mask)?;
        Some(self.second_began? + (top - found) * step)
    }

    pub fn next_change(&self) -> u64 {
        let wake_at = if self.control & !self.flags & WAKE_UP != 0 { self.wake_at } else { NEVER };
        (0..2).filter_map(|alarm| self.next_fraction(alarm)).fold(self.next_second().min(wake_at), u64::min)
    }

    pub fn advance(&mut self, tick: u64) {
        while self.next_change() <= tick {
            self.step(self.next_change());
        }
        self.reached = tick;
        // The wake-up timer needs no event while its flag is set.
        if let Some(period) = self.wake_period().filter(|_| self.wake_at <= tick) {
            self.wake_at += ((tick - self.wake_at) / period + 1) * period;
        }
    }

    fn step(&mut self, tick: u64) {
        let is_new_second = tick == self.next_second();
        let fractions = [0, 1].map(|alarm| self.next_fraction(alarm));
        self.reached = tick;
        if tick >= self.wake_at {
            self.flags |= self.control & WAKE_UP;
        }
        if is_new_second {
            self.second_began = Some(tick);
            self.now.add_second(self.is_12_hour());
            if self.control & WAKE_UP != 0 && self.wake_period().is_none() {
                self.wake_seconds -= 1;
                if self.wake_seconds == 0 {
                    self.flags |= WAKE_UP;
                    self.restart_wake_up();
                }
            }
        }
        for alarm in 0..2 {
            let agrees = self.armed(alarm).is_some_and(|(mask, wanted)| (self.dividers().1 ^ wanted) & mask == 0);
            if fractions[alarm] == Some(tick) || (is_new_second && agrees) {
                self.flags |= ALARMS[alarm];
            }
        }
    }
}
