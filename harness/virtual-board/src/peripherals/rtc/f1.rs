//! The F1's real-time clock, after RM0008: a prescaler, a counter of 32 bits and an alarm.
//!
//! The flags come one tick of RTCCLK before the counter steps, and so the alarm just before it leaves ALR's value.

use crate::error::Access;
use crate::peripherals::interface::{Context, Edge, Peripheral, ResetCause, Signal, Ticker, Version};
use crate::time::NEVER;

pub const F1: Version = Version::new("CRH CRL PRLH PRLL DIVH DIVL CNTH CNTL ALRH ALRL", |_| Box::new(Rtc::new()));

// Each pair of registers holds the two halves of one value.
const CONTROL: u32 = 0;
const PRESCALER: u32 = 1;
const DIVIDER: u32 = 2;
const COUNTER: u32 = 3;
const ALARM: u32 = 4;

// CRL. The first three have their interrupts' enable bits in CRH.
const SECOND_FLAG: u32 = 1;
const ALARM_FLAG: u32 = 2;
const OVERFLOW_FLAG: u32 = 4;
const SYNCHRONISED: u32 = 1 << 3;
const CONFIGURING: u32 = 1 << 4;
const WRITE_DONE: u32 = 1 << 5;

/// The ticks of RTCCLK that a write takes.
const WRITE_TICKS: u64 = 3;

struct Rtc {
    clock: Ticker,
    prescaler: u32,
    counter: u32,
    alarm: u32,
    /// The tick at which the divider was last loaded, and whether it has raised the flags since.
    loaded_at: u64,
    has_flagged: bool,
    enables: u32,
    flags: u32,
    /// While CNF is set: what has been written to each register.
    written: Option<[Option<u32>; 10]>,
    /// The ticks at which RSF and RTOFF are set.
    synchronised_at: u64,
    done_at: u64,
    /// APB1 stands still, and with it the RTC's own interrupt.
    is_bus_stopped: bool,
    next_event: u64,
}

impl Rtc {
    fn new() -> Self {
        Self {
            clock: Ticker::default(),
            prescaler: 0x8000,
            counter: 0,
            alarm: u32::MAX,
            loaded_at: 0,
            has_flagged: false,
            enables: 0,
            flags: 0,
            written: None,
            synchronised_at: 1,
            done_at: 0,
            is_bus_stopped: false,
            next_event: NEVER,
        }
    }

    /// The tick at which the flags come, or else the counter steps.
    fn next_step(&self) -> u64 {
        self.loaded_at + u64::from(self.prescaler) + u64::from(self.has_flagged)
    }

    fn schedule(&mut self, context: &Context) {
        let now = self.clock.count(context.moment());
        let waits = [self.synchronised_at, self.done_at].into_iter().filter(|&tick| tick > now);
        self.next_event = self.clock.cycle_at(waits.fold(self.next_step(), u64::min), context.moment());
    }

    fn raise_flags(&mut self, context: &mut Context) {
        if !self.is_bus_stopped {
            self.flags |= SECOND_FLAG | if self.counter == u32::MAX { OVERFLOW_FLAG } else { 0 };
        }
        if self.counter == self.alarm {
            self.flags |= ALARM_FLAG;
            context.power.wake_flags |= 1;
            context.changed = true;
            context.send(Signal::Output("ALARM", Edge::Pulse));
        }
    }

    /// Carries out the writes that were made while CNF was set.
    fn configure(&mut self, written: [Option<u32>; 10], now: u64) {
        for (place, half) in (0..).zip(written).filter_map(|(place, half)| Some((place, half?))) {
            let merge = |old: u32| if place % 2 == 0 { (old & 0xffff) | (half << 16) } else { (old & !0xffff) | half };
            match place / 2 {
                PRESCALER => self.prescaler = merge(self.prescaler) & 0xf_ffff,
                COUNTER => self.counter = merge(self.counter),
                _ => self.alarm = merge(self.alarm),
            }
            if place / 2 != ALARM {
                (self.loaded_at, self.has_flagged) = (now, false);
            }
            self.done_at = now + WRITE_TICKS;
        }
    }
}

impl Peripheral for Rtc {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let now = self.clock.count(context.moment());
        let value = match offset / 8 {
            CONTROL => {
                let states = [
                    (now >= self.synchronised_at, SYNCHRONISED),
                    (self.written.is_some(), CONFIGURING),
                    (now >= self.done_at, WRITE_DONE),
                ];
                states
                    .iter()
                    .filter(|state| state.0)
                    .fold((self.enables << 16) | self.flags, |bits, state| bits | state.1)
            }
            PRESCALER => self.prescaler,
            DIVIDER => u64::from(self.prescaler).saturating_sub(now - self.loaded_at) as u32,
            COUNTER => self.counter,
            ALARM => self.alarm,
            _ => 0,
        };
        Ok(if offset.is_multiple_of(8) { value >> 16 } else { value & 0xffff })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        offset / 8 != DIVIDER
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        if !context.may_write_backup() || context.power.is_backup_in_reset {
            return Ok(());
        }
        let now = self.clock.count(context.moment());
        match (offset / 8, &mut self.written) {
            (CONTROL, _) if offset == 0 => self.enables = value & 7,
            (CONTROL, _) => {
                self.flags &= value;
                if value & SYNCHRONISED == 0 {
                    self.synchronised_at = now + 1;
                }
                if value & CONFIGURING != 0 {
                    self.written.get_or_insert_default();
                } else if let Some(written) = self.written.take() {
                    self.configure(written, now);
                }
            }
            (PRESCALER | COUNTER | ALARM, Some(written)) => written[offset as usize / 4] = Some(value & 0xffff),
            (PRESCALER | COUNTER | ALARM, None) => {
                context.note("a write to the RTC was ignored, as on silicon; set CNF in RTC.CRL first".into());
            }
            _ => {}
        }
        self.schedule(context);
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.next_event
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        while self.next_step() <= self.clock.count(context.moment()) {
            if self.has_flagged {
                (self.loaded_at, self.counter) = (self.next_step(), self.counter.wrapping_add(1));
            } else {
                self.raise_flags(context);
            }
            self.has_flagged = !self.has_flagged;
        }
        self.schedule(context);
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        u32::from(self.flags & self.enables != 0 && !self.is_bus_stopped)
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        if context.power.is_backup_in_reset {
            *self = Self::new();
        }
        self.is_bus_stopped = context.clocks.mode().is_deep();
        self.clock.set_rate(context.clocks.rtc_hz, context.moment());
        self.schedule(context);
    }

    /// Only CRH and CRL are outside the backup domain.
    fn reset_in_place(&mut self, _: ResetCause, context: &mut Context) -> bool {
        (self.enables, self.flags, self.written, self.done_at) = (0, 0, None, 0);
        self.synchronised_at = self.clock.count(context.moment()) + 1;
        true
    }
}
