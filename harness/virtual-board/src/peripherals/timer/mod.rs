//! The basic, general-purpose and advanced timers, which are one design with more or fewer of its parts.
//!
//! The count is worked out when it is needed, and a PWM is given to its pin as a whole waveform. A timer therefore
//! costs an event only for a tick that something could notice.

mod calls;
mod channel;
mod counter;
mod events;
mod inputs;
mod layout;
mod outputs;
mod registers;
mod schedule;
mod slave;
mod versions;

pub use versions::*;

use super::interface::Peripheral;
use crate::time::NEVER;
use channel::Channel;
use counter::Counter;
use inputs::Inputs;
use layout::*;
use outputs::Outputs;
use registers::channel_of;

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
    /// The cycles between updates while all that needs an event is their pulses and `beat_flags`, or else zero.
    /// That is how a timer paces a converter or an interrupt, so it has a short way that leaves the count behind.
    beat: u64,
    beat_flags: u32,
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
}
