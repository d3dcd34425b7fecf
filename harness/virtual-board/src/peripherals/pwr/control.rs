//! PWR's registers.

use crate::error::{Access, forbidden};
use crate::peripherals::interface::{Context, Peripheral, PowerMode, ResetCause, Signal};
use crate::pins::Pin;

// The places of the registers. Only the F7 has the last two.
const CR: usize = 0;
const CSR: usize = 1;
const CR2: usize = 2;
const CSR2: usize = 3;

// CR.
const STANDBY: u32 = 1 << 1;
const CLEAR_WAKE_FLAG: u32 = 1 << 2;
const CLEAR_STANDBY_FLAG: u32 = 1 << 3;
const BACKUP_ACCESS: u32 = 1 << 8;
/// Either regulator goes into under-drive in stop mode.
const REGULATOR_UNDER_DRIVE: u32 = 3 << 10;
// CR, and their ready flags in the same places of CSR.
const OVER_DRIVE: u32 = 1 << 16;
const OVER_DRIVE_SWITCH: u32 = 1 << 17;
const UNDER_DRIVE: u32 = 3 << 18;
// CSR.
const STANDBY_FLAG: u32 = 1 << 1;
const BACKUP_REGULATOR_READY: u32 = 1 << 3;
const BACKUP_REGULATOR: u32 = 1 << 9;
pub const SCALE_READY: u32 = 1 << 14;

pub struct Layout {
    pub control_after_reset: u32,
    /// The bits of each register that hold what is written.
    pub writable: [u32; 4],
    /// The flags of CSR that are always set.
    pub ready: u32,
    /// The fastest clock for each value of VOS, without and with over-drive.
    pub scale_mhz: [[u64; 2]; 4],
    /// A value of VOS that ST's own examples run as fast as the next. Going beyond its rating only gets a note.
    pub forgiving_scale: Option<usize>,
    /// A lower scale takes effect only once the PLL has been off.
    pub scale_waits_for_pll: bool,
    /// Each with its enable bit, which is in CSR2 if there is one, and otherwise in CSR.
    pub wake_pins: &'static [(Pin, u32)],
}

pub struct Pwr {
    layout: &'static Layout,
    registers: [u32; 4],
    /// The enable bits of the wake-up pins that are at their active level.
    active_pins: u32,
    /// Stop mode has ended over-drive. ST's own examples go back to full speed without it, so that only gets a note.
    has_lost_over_drive: bool,
}

impl Pwr {
    pub fn create(layout: &'static Layout, context: &mut Context) -> Box<dyn Peripheral> {
        let mut pwr = Self {
            layout,
            registers: [layout.control_after_reset, 0, 0, 0],
            active_pins: 0,
            has_lost_over_drive: false,
        };
        // RCC's reset bit spares what is outside the core's power domain.
        if context.power.has_backup_regulator {
            pwr.registers[CSR] = BACKUP_REGULATOR;
        }
        pwr.publish(context);
        Box::new(pwr)
    }

    /// Whether each wake-up pin has a flag and a polarity of its own.
    fn has_pin_flags(&self) -> bool {
        self.layout.writable[CSR2] != 0
    }

    fn publish(&self, context: &mut Context) {
        let (control, clocks) = (self.registers[CR], &mut context.clocks);
        let least = if self.layout.scale_waits_for_pll && clocks.is_pll_on { clocks.voltage_scale } else { 0 };
        clocks.voltage_scale = ((control as usize >> 14) & 3).max(least);
        clocks.over_drive = control & OVER_DRIVE_SWITCH != 0 || self.has_lost_over_drive;
        let scale = clocks.voltage_scale + usize::from(self.layout.forgiving_scale == Some(clocks.voltage_scale));
        clocks.voltage_scale_hz = 1_000_000 * self.layout.scale_mhz[scale][usize::from(clocks.over_drive)];
        context.power.wants_standby = control & STANDBY != 0;
        context.power.is_backup_writable = control & BACKUP_ACCESS != 0;
        context.power.has_backup_regulator = self.registers[CSR] & BACKUP_REGULATOR != 0;
    }

    /// Tells of a clock that is beyond the data sheet's rating, but is not refused.
    fn note_overrun(&self, context: &mut Context) {
        let clocks = &context.clocks;
        let has_over_drive = self.registers[CR] & OVER_DRIVE_SWITCH != 0;
        let rated = self.layout.scale_mhz[clocks.voltage_scale][usize::from(has_over_drive)];
        if (1_000_000 * rated + 1..=clocks.voltage_scale_hz).contains(&clocks.core_hz) {
            let remedy = match self.has_lost_over_drive {
                true => "stop mode has ended over-drive, so turn it on again",
                false => "select scale 1 with VOS in PWR",
            };
            context.note(format!("the core runs above the {rated} MHz that its regulator is set for; {remedy}"));
        }
    }

    fn enabled_pins(&self) -> impl Iterator<Item = (Pin, u32)> + use<> {
        let enables = self.registers[if self.has_pin_flags() { CSR2 } else { CSR }];
        self.layout.wake_pins.iter().copied().filter(move |(_, bit)| enables & (1 << bit) != 0)
    }

    /// A pin that is already at its active level when it is enabled sets the flag too.
    fn follow_pins(&mut self, context: &mut Context) {
        let active = self.enabled_pins().filter(|&(pin, bit)| {
            let is_high = context.circuit.nets.drive(pin, &context.pins).level_at(context.now);
            is_high != (self.registers[CR2] & (1 << bit) != 0)
        });
        let active = active.map(|(_, bit)| 1 << bit).sum();
        let risen = active & !std::mem::replace(&mut self.active_pins, active);
        if risen != 0 {
            context.power.wake_flags |= if self.has_pin_flags() { risen } else { 1 };
            context.changed = true;
        }
    }

    fn watch_pins(&mut self, context: &mut Context) {
        context.send(Signal::Watch(self.enabled_pins().map(|(pin, _)| pin).collect()));
        self.follow_pins(context);
    }
}

impl Peripheral for Pwr {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let (place, power) = (offset as usize / 4, &context.power);
        let flags = match place {
            CSR => {
                let has_woken = if self.has_pin_flags() { power.is_rtc_waking.into() } else { power.wake_flags & 1 };
                let regulator = if power.has_backup_regulator { BACKUP_REGULATOR_READY } else { 0 };
                self.layout.ready | has_woken | regulator | (self.registers[CR] & (OVER_DRIVE | OVER_DRIVE_SWITCH))
            }
            CSR2 => power.wake_flags >> 8,
            _ => 0,
        };
        Ok(self.registers.get(place).map_or(0, |register| register | flags))
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let place = offset as usize / 4;
        let Some(&(mut bits)) = self.layout.writable.get(place) else { return Ok(()) };
        match place {
            CR => {
                if value & bits & OVER_DRIVE_SWITCH != 0 && self.registers[CR] & OVER_DRIVE == 0 {
                    return forbidden("ODSWEN was set before over-drive was ready; set ODEN and wait for ODRDY");
                }
                context.power.wake_flags &= !u32::from(value & CLEAR_WAKE_FLAG != 0);
                if value & CLEAR_STANDBY_FLAG != 0 {
                    self.registers[CSR] &= !STANDBY_FLAG;
                }
            }
            CSR => {
                self.registers[CSR] &= !(value & UNDER_DRIVE);
                // BRE belongs to the backup domain.
                if !context.power.is_backup_writable {
                    bits &= !BACKUP_REGULATOR;
                }
            }
            CR2 => context.power.wake_flags &= !((value & 0x3f) << 8),
            _ => {}
        }
        self.registers[place] = (self.registers[place] & !bits) | (value & bits);
        self.publish(context);
        self.watch_pins(context);
        Ok(())
    }

    fn on_pin_change(&mut self, context: &mut Context) -> Access {
        self.follow_pins(context);
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        if context.clocks.mode() == PowerMode::Stop {
            let control = self.registers[CR];
            if control & UNDER_DRIVE == UNDER_DRIVE && control & REGULATOR_UNDER_DRIVE != 0 {
                self.registers[CSR] |= UNDER_DRIVE;
            }
            self.has_lost_over_drive |= control & OVER_DRIVE_SWITCH != 0;
            self.registers[CR] &= !(OVER_DRIVE | OVER_DRIVE_SWITCH);
        }
        self.publish(context);
        self.note_overrun(context);
    }

    /// The flags and the backup regulator outlast any reset, and the wake-up pins outlast standby.
    fn reset_in_place(&mut self, cause: ResetCause, context: &mut Context) -> bool {
        (self.registers[CR], self.has_lost_over_drive) = (self.layout.control_after_reset, false);
        if matches!(cause, ResetCause::Standby) {
            self.registers[CSR] |= STANDBY_FLAG;
            // The F7's WUIF is not latched: it follows the RTC's flags.
            if self.has_pin_flags() {
                context.power.wake_flags = (context.power.wake_flags & !1) | u32::from(context.power.is_rtc_waking);
            }
        } else {
            self.registers = [self.registers[CR], self.registers[CSR] & (STANDBY_FLAG | BACKUP_REGULATOR), 0, 0];
        }
        self.publish(context);
        self.watch_pins(context);
        true
    }
}
