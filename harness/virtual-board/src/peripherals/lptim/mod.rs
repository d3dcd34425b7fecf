//! The low-power timer, which counts by a clock of its own and so goes on in stop mode. Its filters take no time.

mod clock;
mod counting;

use super::interface::{Context, Edge, Peripheral, Signal, Version};
use crate::error::{Access, unmodelled};
use crate::time::NEVER;
use clock::KernelClock;

pub const F7: Version = Version::new("ISR ICR IER CFGR CR CMP ARR CNT", |_| {
    let values = [0, 1];
    Box::new(LowPowerTimer { written: values, arrived: values, active: values, due: NEVER, ..Default::default() })
});

// ISR. The two matches come first, and ARROK and DOWN follow CMPOK and UP.
const TRIGGERED: u32 = 1 << 2;
const WRITTEN: u32 = 1 << 3;
const TURNED_UP: u32 = 1 << 5;

// CFGR.
const EXTERNAL_CLOCK: u32 = 1;
const TRIGGER_SELECTION: u32 = 7 << 13;
const TIMEOUT: u32 = 1 << 19;
const SET_ONCE: u32 = 1 << 20;
const INVERTED: u32 = 1 << 21;
const PRELOAD: u32 = 1 << 22;
const COUNTS_INPUT: u32 = 1 << 23;
const ENCODER: u32 = 1 << 24;

// CR.
const ENABLE: u32 = 1;
const SINGLE: u32 = 1 << 1;
const CONTINUOUS: u32 = 1 << 2;

/// The place of a start among the writes that cross to the counter's clock, after those of CMP and ARR.
const START: usize = 2;
/// The edges of that clock which a crossing takes. ST gives this figure for a start, and none for the others.
const CROSSING_EDGES: u64 = 3;
/// The edges of an external clock that only get the timer going.
const LOST_EDGES: u32 = 5;
/// With more signals than this on their way, they are going round in a circle.
const MOST_SIGNALS: usize = 200;

#[derive(Default)]
struct LowPowerTimer {
    flags: u32,
    enabled_flags: u32,
    configuration: u32,
    is_enabled: bool,
    /// [`SINGLE`] or [`CONTINUOUS`], once software has chosen.
    mode: u32,
    /// CMP and ARR: as they read, as they have reached the counter's side, and as they are in force.
    written: [u16; 2],
    arrived: [u16; 2],
    active: [u16; 2],
    /// The edges that each crossing still needs.
    delays: [u64; 3],
    clock: KernelClock,
    is_started: bool,
    prescaled: u64,
    count: u16,
    is_down: bool,
    /// The output has been set once and for all.
    is_set: bool,
    /// Those of IN1, IN2 and ETR, where they have an effect.
    levels: [Option<bool>; 3],
    edges_to_lose: u32,
    was_raised: bool,
    due: u64,
}

impl LowPowerTimer {
    fn has(&self, bits: u32) -> bool {
        self.configuration & bits != 0
    }

    fn cross(&mut self, crossing: usize) {
        if self.is_enabled && !self.has(EXTERNAL_CLOCK) {
            self.delays[crossing] = CROSSING_EDGES;
        } else {
            self.arrive(crossing);
        }
    }

    fn control(&mut self, value: u32) {
        let was_enabled = std::mem::replace(&mut self.is_enabled, value & ENABLE != 0);
        if !self.is_enabled {
            (self.mode, self.count, self.prescaled, self.delays) = (0, 0, 0, [0; 3]);
            (self.is_started, self.is_down, self.is_set) = (false, false, false);
            (self.arrived, self.active) = (self.written, self.written);
        } else if !was_enabled {
            self.edges_to_lose = LOST_EDGES;
        } else if value & (SINGLE | CONTINUOUS) != 0 {
            self.mode = if value & CONTINUOUS != 0 { CONTINUOUS } else { SINGLE };
            if self.trigger_edges() == 0 && !self.is_started && self.delays[START] == 0 {
                self.cross(START);
            }
        }
    }
}

impl Peripheral for LowPowerTimer {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => self.flags,
            0x08 => self.enabled_flags,
            0x0c => self.configuration,
            0x10 => self.is_enabled.into(),
            0x14 => self.written[0].into(),
            0x18 => self.written[1].into(),
            0x1c => {
                self.on_event(context)?;
                self.count.into()
            }
            _ => 0,
        })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        offset != 0x1c || !self.is_running()
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        self.catch_up(context.now);
        let name = context.own.name;
        match offset {
            0x04 => self.flags &= !value,
            0x08 => self.enabled_flags = value & 0x7f,
            0x0c => {
                let old = std::mem::replace(&mut self.configuration, value & 0x1fe_eedf);
                if old != self.configuration {
                    self.prescaled = 0;
                    if self.is_enabled {
                        context.note(format!("{name}.CFGR was changed while ENABLE was set, against the manual"));
                    }
                }
                self.is_down &= self.has(ENCODER);
            }
            0x10 => self.control(value),
            0x14 | 0x18 => {
                let place = usize::from(offset == 0x18);
                if !self.is_enabled && self.written[place] != value as u16 {
                    let register = ["CMP", "ARR"][place];
                    context.note(format!("{name}.{register} was changed while ENABLE was clear, against the manual"));
                }
                self.written[place] = value as u16;
                self.cross(place);
            }
            _ => {}
        }
        self.follow_inputs(context);
        self.on_clock_change(context);
        if offset == 0x10 && self.mode != 0 && self.trigger_edges() != 0 && self.has(TRIGGER_SELECTION) {
            return unmodelled("the virtual board has no model of a low-power timer's trigger from the RTC (TRIGSEL)");
        }
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.due
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.catch_up(context.now);
        self.settle(context);
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        (self.flags & self.enabled_flags != 0).into()
    }

    fn on_pin_change(&mut self, context: &mut Context) -> Access {
        if context.signals.len() > MOST_SIGNALS {
            return unmodelled("the virtual board has no model of a low-power timer that counts its own output");
        }
        self.catch_up(context.now);
        self.follow_inputs(context);
        self.settle(context);
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        self.catch_up(context.now);
        let (clocks, hz) = (&context.clocks, context.kernel_hz());
        let is_enabled = context.own.clock.is_none_or(|bits| clocks.enabled(bits.bus) & bits.mask != 0);
        // Only the two slow oscillators run in stop mode.
        let runs = context.is_clocked() || (is_enabled && [clocks.lse_hz, clocks.lsi_hz].contains(&hz));
        self.clock.set_rates(if runs { hz } else { 0 }, clocks.core_hz);
        if is_enabled || self.is_enabled {
            self.settle(context);
        }
    }
}
