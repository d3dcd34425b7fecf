//! The basic, general-purpose and advanced timers, which are one design with more or fewer of its parts.
//!
//! The count is worked out when it is needed, and a PWM is given to its pin as a whole waveform. A timer therefore
//! costs an event only for a tick that something could notice.

mod channel;
mod counter;
mod events;
mod inputs;
mod layout;
mod outputs;
mod registers;
mod schedule;
mod versions;

pub use versions::*;

use super::interface::{Context, Edge, Peripheral, Signal};
use crate::error::{Access, unmodelled};
use crate::time::NEVER;
use channel::Channel;
use counter::Counter;
use inputs::Inputs;
use layout::*;
use outputs::{ON_UPDATE, Outputs, TRIGGERS};
use registers::channel_of;

/// In the order of the events' bits.
const REQUESTS: [&str; 7] = ["UP", "CH1", "CH2", "CH3", "CH4", "COM", "TRIG"];
/// With more signals than this on their way, they are going round in a circle. The longest burst needs fewer.
const MOST_SIGNALS: usize = 200;

#[derive(Default)]
struct Timer {
    family: Family,
    is_advanced: bool,
    writable: [u32; REGISTERS],
    /// As they read, but for CNT and DIR, which the counter has.
    registers: [u32; REGISTERS],
    counter: Counter,
    channels: Vec<Channel>,
    inputs: Inputs,
    outputs: Outputs,
    /// PSC as it is in force, and the turns that must pass before the one that updates.
    prescaler: u64,
    repetitions: u64,
    /// Core cycles to one cycle of the timer's clock, or zero while that is off.
    divider: u64,
    /// The time that all else is as of, the prescaler's count, and the core cycles since that last moved.
    since: u64,
    prescaled: u64,
    lag: u64,
    /// The next tick that needs an event.
    due: u64,
    /// The cycles between updates while nothing needs an event but their pulses, or else zero.
    beat: u64,
    /// What CNT last read as, and whether it has read so twice, which makes an event of the next tick.
    last_read: Option<u32>,
    is_polled: bool,
    /// The requests for DMA that stand, and those that are yet to be sent.
    requests: u32,
    new_requests: u32,
    /// A bit for each master mode that has a pulse to send.
    pulses: u32,
    /// The transfers so far in a burst through DMAR, and whether the one in hand calls for another.
    burst_place: u32,
    burst_goes_on: bool,
    /// LOCK takes only the first write to BDTR.
    is_lock_chosen: bool,
    /// The instant at which its signals went round in a circle.
    silenced_at: Option<u64>,
}

impl Timer {
    fn create(family: Family, class: Class, options: u32) -> Box<dyn Peripheral> {
        let writable = writable_bits(family, class, options);
        let (top, is_advanced) = (writable[CNT], class == Class::Advanced);
        let mut registers = [0; REGISTERS];
        // The break pins are connected even where no register can part them.
        (registers[ARR], registers[AF1], registers[AF2]) = (top, 1, 1);
        let channels = (0..REGISTERS).filter(|&register| channel_of(register).is_some() && writable[register] != 0);
        Box::new(Self {
            family,
            is_advanced,
            writable,
            registers,
            counter: Counter { top, reload: top, ..Counter::default() },
            channels: channels.map(|_| Channel::default()).collect(),
            due: NEVER,
            ..Self::default()
        })
    }

    /// Whether any of these bits of a register is set.
    fn has(&self, register: usize, bits: u32) -> bool {
        self.registers[register] & bits != 0
    }

    /// The register that an access reaches.
    fn resolve(&mut self, offset: u32) -> usize {
        let register = offset as usize / 4;
        if register == DMAR && self.writable[DMAR] != 0 { self.next_in_burst() } else { register }
    }

    /// Ends every call that may have changed something: tells the rest of the chip, and plans the next event.
    fn settle(&mut self, context: &mut Context) -> Access {
        let queued = context.signals.len();
        if self.is_advanced {
            self.apply_breaks(self.active_breaks());
        }
        self.drive_pins(context);
        let pulses = std::mem::take(&mut self.pulses);
        self.send_pulses(pulses, context);
        let next_edge = self.follow_triggers(u32::MAX, context);
        let requests = std::mem::take(&mut self.new_requests);
        self.requests |= requests;
        for (place, name) in REQUESTS.iter().enumerate() {
            if requests >> place & 1 != 0 {
                context.send(Signal::DmaRequest(name));
            }
        }
        self.plan(next_edge);
        if queued > MOST_SIGNALS || self.silenced_at == Some(context.now) {
            self.silenced_at = Some(context.now);
            context.signals.truncate(queued);
            return unmodelled(
                "the virtual board has no model of a timer whose output triggers itself without a pause",
            );
        }
        Ok(())
    }

    fn request_bit(request: &str) -> u32 {
        REQUESTS.iter().position(|name| *name == request).map_or(0, |place| 1 << place)
    }
}

impl Peripheral for Timer {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let register = self.resolve(offset);
        let cleared = self.flag_cleared_by(register);
        if cleared != 0 || matches!(register, CR1 | CNT) {
            let was_due = self.catch_up(context.now);
            self.registers[SR] &= !cleared;
            if (register == CNT && self.notice_polling()) || was_due {
                self.settle(context)?;
            }
        }
        Ok(if register >= AF1 && self.writable[AF1] == 0 { 0 } else { self.value(register) })
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let register = self.resolve(offset);
        self.catch_up(context.now);
        self.store(register, value);
        let is_set_up = matches!(register, CR1..=SMCR | CCMR1..=CCER | BDTR | OR..=CCR5);
        if is_set_up {
            self.follow_inputs(context);
        }
        self.settle(context)?;
        if is_set_up { self.check_modelled() } else { Ok(()) }
    }

    /// Every flag is set by an event. Only the count and its direction move on between them.
    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        match offset as usize / 4 {
            CNT => self.is_polled || !self.is_running(),
            CR1 => !(self.counter.is_centred && self.is_running()),
            DMAR => false,
            register => self.flag_cleared_by(register) == 0,
        }
    }

    fn is_idle_write(&self, offset: u32, value: u32, _: &Context) -> bool {
        match offset as usize / 4 {
            SR => !self.has(SR, !value),
            register @ (DIER | PSC..=CCR4) => self.registers[register] == value & self.writable[register],
            _ => false,
        }
    }

    fn next_event(&self) -> u64 {
        self.inputs.next_edge.map_or(self.due, |edge| edge.min(self.due))
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        if self.beat != 0 && self.due <= context.now {
            // This is how a timer paces a converter, so it must be cheap. The count can catch up later.
            self.due += self.beat;
            self.send_pulses(1 << ON_UPDATE, context);
            return Ok(());
        }
        self.catch_up(context.now);
        if self.inputs.next_edge.is_some() {
            self.follow_inputs(context);
        }
        self.settle(context)
    }

    fn interrupts(&self) -> u32 {
        let enabled = self.registers[DIER] & 0xff;
        let raised = self.registers[SR] & (enabled | (enabled & BREAK) << 1);
        if !self.is_advanced {
            return (raised != 0).into();
        }
        let lines = [BREAK | BREAK_2, TRIGGER | COMMUTATION, CHANNELS, UPDATE];
        lines.iter().fold(0, |bits, events| bits << 1 | u32::from(raised & events != 0))
    }

    fn on_trigger(&mut self, _: &str, edge: Edge, context: &mut Context) -> Access {
        self.catch_up(context.now);
        self.inputs.is_master_high = edge == Edge::Rising;
        self.follow_trigger(edge);
        self.settle(context)
    }

    fn is_output_high(&self, output: &str) -> bool {
        TRIGGERS.iter().position(|name| *name == output).is_some_and(|place| self.outputs.high >> place & 1 != 0)
    }

    fn on_trigger_found_high(&mut self, context: &mut Context) -> Access {
        self.catch_up(context.now);
        self.inputs.is_master_high = true;
        self.settle(context)
    }

    fn on_listeners_change(&mut self, context: &mut Context) {
        self.catch_up(context.now);
        self.drive_pins(context);
        let heard = TRIGGERS.iter().rev().fold(0, |bits, name| bits << 1 | u32::from(context.is_heard(name)));
        let before = std::mem::replace(&mut self.outputs.heard, heard);
        self.follow_triggers(before, context);
        // The chip also calls this after a reset by RCC, which leaves the clock on.
        self.on_clock_change(context);
    }

    fn on_pin_change(&mut self, context: &mut Context) -> Access {
        self.catch_up(context.now);
        self.follow_inputs(context);
        self.settle(context)
    }

    fn wants_dma(&mut self, request: &str, _: &mut Context) -> bool {
        self.requests & Self::request_bit(request) != 0
    }

    fn on_dma(&mut self, request: &str, left: Option<u32>, context: &mut Context) -> Access {
        if left.is_none() {
            return Ok(());
        }
        self.catch_up(context.now);
        self.requests &= !Self::request_bit(request);
        if std::mem::take(&mut self.burst_goes_on) {
            self.new_requests |= Self::request_bit(request);
        }
        self.settle(context)
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        self.catch_up(context.now);
        let divider = if context.is_clocked() { context.timer_divider() } else { 0 };
        if std::mem::replace(&mut self.divider, divider) != divider {
            self.lag = 0;
        }
        self.follow_inputs(context);
        // If its signals go round in a circle, the timer that meets them next says so.
        _ = self.settle(context);
    }
}
