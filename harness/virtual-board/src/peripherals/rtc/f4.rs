//! The registers of the F4's and F7's real-time clock: their write protection, initialisation mode and shadows.
//!
//! Timestamps, tamper detection, calibration, shifts and the output on PC13 have no model.

use super::backup::report_output;
use super::calendar::{ALARMS, Calendar, WAKE_CLOCK, WAKE_UP};
use crate::error::{Access, only};
use crate::peripherals::interface::{Context, Edge, Freeze, Peripheral, ResetCause, Signal, Ticker, Version};
use crate::time::NEVER;

pub const F4: Version = Version::new(
    "TR DR CR ISR PRER WUTR CALIBR ALRMAR ALRMBR WPR SSR SHIFTR TSTR TSDR TSSSR CALR TAFCR ALRMASSR ALRMBSSR - BKP0R",
    |_| Box::new(Rtc::new(false)),
);
/// It has 32 backup registers, and not 20.
pub const F7: Version = Version::new(
    "TR DR CR ISR PRER WUTR - ALRMAR ALRMBR WPR SSR SHIFTR TSTR TSDR TSSSR CALR TAMPCR ALRMASSR ALRMBSSR OR BKP0R",
    |_| Box::new(Rtc::new(true)),
);

const TR: u32 = 0x00;
const DR: u32 = 0x04;
const CR: u32 = 0x08;
const ISR: u32 = 0x0c;
const PRER: u32 = 0x10;
const WUTR: u32 = 0x14;
const CALIBR: u32 = 0x18;
const ALRMAR: u32 = 0x1c;
const ALRMBR: u32 = 0x20;
const WPR: u32 = 0x24;
const SSR: u32 = 0x28;
const SHIFTR: u32 = 0x2c;
const CALR: u32 = 0x3c;
const TAFCR: u32 = 0x40;
const ALRMASSR: u32 = 0x44;
const ALRMBSSR: u32 = 0x48;
const OR: u32 = 0x4c;
const BKP0R: u32 = 0x50;

// CR.
const BYPASS_SHADOWS: u32 = 1 << 5;
const ADD_HOUR: u32 = 1 << 16;
const SUBTRACT_HOUR: u32 = 1 << 17;
const OUTPUTS: u32 = 7 << 21;
/// REFCKON, DCE, TSE and ITSE.
const UNMODELLED: u32 = 0x100_0890;
// ISR.
const HAS_YEAR: u32 = 1 << 4;
const SYNCHRONISED: u32 = 1 << 5;
const INITIALISING: u32 = 1 << 6;
const INITIALISE: u32 = 1 << 7;

const KEYS: [u32; 2] = [0xca, 0x53];
/// The ticks of RTCCLK until INITF or RSF is set.
const SYNCHRONISING_TICKS: u64 = 2;

struct Rtc {
    is_f7: bool,
    clock: Ticker,
    calendar: Calendar,
    /// The registers that only hold what is written, by their offsets.
    plain: [u32; 52],
    /// How many keys have come in order.
    keys: usize,
    /// The tick at which INITF is set in initialisation mode, and otherwise RSF.
    settles_at: u64,
    /// A read of SSR holds TR, and a read of either holds DR, until DR is read.
    held_time: Option<u32>,
    held_date: Option<u32>,
    /// The levels of ALARM and WAKEUP.
    outputs: [bool; 2],
    next_event: u64,
}

impl Rtc {
    fn new(is_f7: bool) -> Self {
        Self {
            is_f7,
            clock: Ticker::default(),
            calendar: Calendar::new(),
            plain: [0; 52],
            keys: 0,
            settles_at: SYNCHRONISING_TICKS,
            held_time: None,
            held_date: None,
            outputs: [false; 2],
            next_event: NEVER,
        }
    }

    fn status(&self, tick: u64) -> u32 {
        let calendar = &self.calendar;
        let (mode, settled) = match calendar.second_began {
            None => (INITIALISE, INITIALISING),
            Some(_) if calendar.control & BYPASS_SHADOWS != 0 => (0, 0),
            Some(_) => (0, SYNCHRONISED),
        };
        // The alarms and the wake-up timer may be written while they are off.
        let writable = (!calendar.control >> 8) & 7;
        let year = if calendar.now.has_year() { HAS_YEAR } else { 0 };
        calendar.flags | writable | year | mode | if tick >= self.settles_at { settled } else { 0 }
    }

    /// Passes on what has changed, and finds the next event.
    fn follow(&mut self, context: &mut Context) {
        let raised = self.calendar.flags & (self.calendar.control >> 4);
        let levels = [raised & (ALARMS[0] | ALARMS[1]) != 0, raised & WAKE_UP != 0];
        let before = std::mem::replace(&mut self.outputs, levels);
        for (place, name) in ["ALARM", "WAKEUP"].into_iter().enumerate().filter(|&(at, _)| levels[at] != before[at]) {
            context.send(Signal::Output(name, if levels[place] { Edge::Rising } else { Edge::Falling }));
            context.changed = true;
        }
        context.power.set_rtc_waking(raised != 0);
        let now = context.moment();
        let settles_at = if self.settles_at > self.clock.count(now) { self.settles_at } else { NEVER };
        self.next_event = self.clock.cycle_at(self.calendar.next_change().min(settles_at), now);
    }

    fn write_control(&mut self, value: u32, context: &mut Context) -> Access {
        let calendar = &mut self.calendar;
        let old = calendar.control;
        let fixed = if old & WAKE_UP != 0 { WAKE_CLOCK } else { 0 };
        let bits = if self.is_f7 { 0x1fc_ff7f } else { 0xfc_ffff };
        calendar.control = (old & fixed) | (value & bits & !fixed);
        if old & WAKE_UP == 0 {
            calendar.restart_wake_up();
        }
        if value & ADD_HOUR != 0 {
            calendar.now.add_hour(calendar.is_12_hour());
        } else if value & SUBTRACT_HOUR != 0 {
            calendar.now.subtract_hour(calendar.is_12_hour());
        }
        only(calendar.control & UNMODELLED, 0)?;
        if value & OUTPUTS != 0 { report_output(context) } else { Ok(()) }
    }

    /// The protected part of ISR.
    fn write_mode(&mut self, value: u32, tick: u64) {
        let (was_running, runs) = (self.calendar.second_began.is_some(), value & INITIALISE == 0);
        if runs != was_running {
            self.calendar.second_began = runs.then_some(tick);
        }
        if runs != was_running || (runs && value & SYNCHRONISED == 0) {
            self.settles_at = tick + SYNCHRONISING_TICKS;
        }
    }

    fn store(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let tick = self.clock.count(context.moment());
        self.calendar.advance(tick);
        let (is_open, is_initialising) = (self.keys == KEYS.len(), self.status(tick) & INITIALISING != 0);
        let calendar = &mut self.calendar;
        let alarm = usize::from(matches!(offset, ALRMBR | ALRMBSSR));
        let may_set_alarm = is_initialising || calendar.control & ALARMS[alarm] == 0;
        let mut keep = |bits: u32, unmodelled: u32| {
            self.plain[offset as usize / 4] = value & bits;
            only(value & bits & unmodelled, 0).map(drop)
        };
        match offset {
            // A driver may give the keys again while the registers are open.
            WPR if value & 0xff == KEYS[0] => self.keys = 1,
            WPR => self.keys = if self.keys == 1 && value & 0xff == KEYS[1] { 2 } else { 0 },
            ISR => {
                calendar.flags &= value;
                if is_open {
                    self.write_mode(value, tick);
                }
            }
            TAFCR => keep(if self.is_f7 { 0x1ff_ffff } else { 0x7_ff9f }, 0x29)?,
            OR if self.is_f7 => keep(0xe, 0)?,
            BKP0R.. if offset < BKP0R + if self.is_f7 { 4 * 32 } else { 4 * 20 } => keep(u32::MAX, 0)?,
            _ if !is_open => {}
            TR if is_initialising => calendar.now.time = value & 0x7f_7f7f,
            DR if is_initialising => calendar.now.date = value & 0xff_ff3f,
            PRER if is_initialising => calendar.prescalers = value & 0x7f_7fff,
            CALIBR if is_initialising && !self.is_f7 => keep(0x9f, 0)?,
            CR => self.write_control(value, context)?,
            WUTR if calendar.control & WAKE_UP == 0 => calendar.wake_reload = value & 0xffff,
            ALRMAR | ALRMBR if may_set_alarm => calendar.alarms[alarm] = value,
            ALRMASSR | ALRMBSSR if may_set_alarm => calendar.alarm_fractions[alarm] = value & 0x0f00_7fff,
            SHIFTR => drop(only(value & 0x8000_7fff, 0)?),
            CALR => keep(0xe1ff, 0x81ff)?,
            _ => {}
        }
        Ok(())
    }
}

impl Peripheral for Rtc {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let (calendar, tick) = (&self.calendar, self.clock.count(context.moment()));
        let now = calendar.now;
        if calendar.control & BYPASS_SHADOWS != 0 || calendar.second_began.is_none() {
            (self.held_time, self.held_date) = (None, None);
        }
        Ok(match offset {
            SSR => {
                self.held_time.get_or_insert(now.time);
                self.held_date.get_or_insert(now.date);
                calendar.fraction(tick) as u32
            }
            TR => {
                self.held_date.get_or_insert(now.date);
                self.held_time.unwrap_or(now.time)
            }
            DR => {
                self.held_time = None;
                self.held_date.take().unwrap_or(now.date)
            }
            CR => calendar.control,
            ISR => self.status(tick),
            PRER => calendar.prescalers,
            WUTR => calendar.wake_reload,
            ALRMAR | ALRMBR => calendar.alarms[usize::from(offset == ALRMBR)],
            ALRMASSR | ALRMBSSR => calendar.alarm_fractions[usize::from(offset == ALRMBSSR)],
            _ => self.plain.get(offset as usize / 4).copied().unwrap_or(0),
        })
    }

    /// A read of DR that lets go of an old value changes what the next reads give.
    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        let now = self.calendar.now;
        let is_current =
            self.held_time.is_none_or(|time| time == now.time) && self.held_date.is_none_or(|date| date == now.date);
        offset != SSR && (offset != DR || is_current)
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        if !context.may_write_backup() || context.power.is_backup_in_reset {
            return Ok(());
        }
        let outcome = self.store(offset, value, context);
        self.follow(context);
        outcome
    }

    fn next_event(&self) -> u64 {
        self.next_event
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.calendar.advance(self.clock.count(context.moment()));
        self.follow(context);
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        if context.power.is_backup_in_reset {
            *self = Self { outputs: self.outputs, ..Self::new(self.is_f7) };
        }
        let hz = if context.power.is_frozen(Freeze::Rtc) { 0 } else { context.clocks.rtc_hz };
        self.clock.set_rate(hz, context.moment());
        self.follow(context);
    }

    /// Only the shadows are outside the backup domain.
    fn reset_in_place(&mut self, _: ResetCause, context: &mut Context) -> bool {
        (self.held_time, self.held_date) = (None, None);
        self.settles_at = self.clock.count(context.moment()) + SYNCHRONISING_TICKS;
        true
    }
}
