//! What can be told to go wrong between a board and its host; see `docs/virtual-board.md`.
//!
//! Faults are set off by counting traffic, so the same faults and calls give the same run.

use crate::random::Random;
use serde::Deserialize;
use std::num::{NonZeroU32, NonZeroU64};
use std::time::Duration;

/// What an ST-Link has been seen to spend on a WAIT.
const STALL: Duration = Duration::from_millis(800);

/// What goes wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FaultKind {
    /// The probe leaves the USB bus. The board keeps its power.
    ProbeDisconnect,
    /// A transfer waits, and then succeeds.
    ProbeStall,
    /// A transfer is damaged, and the probe reports an SWD error.
    ProbeError,
    /// A word is lost, and nothing says so.
    ProbeDrop,
    /// A word goes twice, and nothing says so.
    ProbeRepeat,
    /// A bit of a word flips, and nothing says so.
    ProbeCorrupt,
    /// The chip does not answer a probe that holds it in reset, until that probe is opened again.
    ConnectUnderReset,
    /// The serial port hangs up. It comes back under another path.
    PortDisconnect,
    /// Bytes are held back, both ways.
    PortStall,
    /// A byte is lost.
    PortDrop,
    /// A byte goes twice.
    PortRepeat,
    /// A bit of a byte flips.
    PortCorrupt,
}

/// What the board is doing, as its probe can tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    /// Anything.
    #[default]
    Any,
    /// From the start of the flash algorithm to the next reset.
    Flash,
    /// From the release of the firmware to the next reset: the handshake, the samples, the figures.
    Stream,
}

/// One thing that goes wrong, once or again and again.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    /// What happens.
    pub kind: FaultKind,
    /// Only traffic in this phase counts.
    #[serde(default)]
    pub during: Phase,
    /// How many of the probe's words, or of the port's bytes, pass first. A disconnection counts
    /// both, so that an idle cable can be pulled too.
    #[serde(default)]
    pub after: u64,
    /// How long it lasts, in the board's time. Without it a stall takes 800 ms, and a
    /// disconnection is for good.
    pub ms: Option<u32>,
    /// It comes back, after this much traffic on average.
    pub every: Option<NonZeroU64>,
    /// How often it happens at most: once without `every`, and without end with it.
    pub times: Option<NonZeroU32>,
}

impl Fault {
    /// A fault that happens once.
    pub fn new(kind: FaultKind, during: Phase, after: u64) -> Self {
        Self { kind, during, after, ms: None, every: None, times: None }
    }
}

/// An amount of traffic.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    /// Through the probe.
    pub words: u64,
    /// Through the port, both ways.
    pub bytes: u64,
}

/// What has happened since the faults were set.
#[derive(Clone, Debug, Default)]
pub struct FaultLog {
    /// The faults that fired, in order.
    pub fired: Vec<FaultKind>,
    traffic: [Traffic; 3],
}

impl FaultLog {
    /// The traffic in a phase, which is the range that [`Fault::after`] can reach.
    pub fn traffic(&self, phase: Phase) -> Traffic {
        self.traffic[phase as usize]
    }
}

/// What a fault can count.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Word,
    Byte,
    /// The probe pulls the reset pin.
    Reset,
}

impl FaultKind {
    fn counts(self, unit: Unit) -> bool {
        use FaultKind::*;
        match self {
            ProbeDisconnect | PortDisconnect => unit != Unit::Reset,
            ProbeStall | ProbeError | ProbeDrop | ProbeRepeat | ProbeCorrupt => unit == Unit::Word,
            PortStall | PortDrop | PortRepeat | PortCorrupt => unit == Unit::Byte,
            ConnectUnderReset => unit == Unit::Reset,
        }
    }
}

/// What the caller is to do to the word or byte in hand.
#[derive(Clone, Copy)]
pub enum Effect {
    Stall(Duration),
    /// With a random number, which picks the error.
    Refuse(u64),
    Drop,
    Repeat,
    /// With a random number, which picks the bit.
    Flip(u64),
}

/// A USB device that can leave the bus.
#[derive(Default)]
pub struct UsbDevice {
    /// How often it was pulled. A handle from before stays dead.
    pub pulls: u64,
    back_at: Duration,
}

impl UsbDevice {
    pub fn is_in(&self, now: Duration) -> bool {
        now >= self.back_at
    }

    fn pull(&mut self, now: Duration, time: Option<Duration>) {
        self.pulls += 1;
        self.back_at = time.map_or(Duration::MAX, |time| now + time);
    }
}

/// The faults to come, and the lasting effects of those that came.
#[derive(Default)]
pub struct Faults {
    pending: Vec<Fault>,
    random: Random,
    pub phase: Phase,
    pub log: FaultLog,
    pub probe: UsbDevice,
    pub port: UsbDevice,
    pub port_stalls_until: Duration,
}

impl Faults {
    pub fn set(&mut self, faults: &[Fault], seed: u64) {
        self.pending = faults.to_vec();
        self.random = Random(seed);
        self.log = FaultLog::default();
        [self.probe.back_at, self.port.back_at, self.port_stalls_until] = [Duration::ZERO; 3];
    }

    /// Counts one unit of traffic, and fires at most one fault.
    pub fn count(&mut self, unit: Unit, now: Duration) -> Option<Effect> {
        let applies = |phase: Phase| phase == Phase::Any || phase == self.phase;
        for phase in [Phase::Any, Phase::Flash, Phase::Stream].into_iter().filter(|&phase| applies(phase)) {
            let traffic = &mut self.log.traffic[phase as usize];
            traffic.words += u64::from(unit == Unit::Word);
            traffic.bytes += u64::from(unit == Unit::Byte);
        }
        let mut due = None;
        for (index, fault) in self.pending.iter_mut().enumerate() {
            let is_out = match fault.kind {
                FaultKind::ProbeDisconnect => !self.probe.is_in(now),
                FaultKind::PortDisconnect => !self.port.is_in(now),
                _ => false,
            };
            if fault.kind.counts(unit) && applies(fault.during) && !is_out {
                due = due.or((fault.after == 0).then_some(index));
                fault.after = fault.after.saturating_sub(1);
            }
        }
        self.fire(due?, now)
    }

    fn fire(&mut self, index: usize, now: Duration) -> Option<Effect> {
        let fault = self.pending.remove(index);
        let times = fault.times.and_then(|times| NonZeroU32::new(times.get() - 1));
        if times.is_some() || (fault.times.is_none() && fault.every.is_some()) {
            let after = fault.every.map_or(0, |every| self.random.next() % every.get().saturating_mul(2));
            self.pending.push(Fault { after, times, ..fault });
        }
        self.log.fired.push(fault.kind);

        use FaultKind::*;
        let time = fault.ms.map(|ms| Duration::from_millis(ms.into()));
        match fault.kind {
            ProbeDisconnect => self.probe.pull(now, time),
            PortDisconnect => self.port.pull(now, time),
            PortStall => self.port_stalls_until = self.port_stalls_until.max(now + time.unwrap_or(STALL)),
            ProbeStall => return Some(Effect::Stall(time.unwrap_or(STALL))),
            ProbeError | ConnectUnderReset => return Some(Effect::Refuse(self.random.next())),
            ProbeDrop | PortDrop => return Some(Effect::Drop),
            ProbeRepeat | PortRepeat => return Some(Effect::Repeat),
            ProbeCorrupt | PortCorrupt => return Some(Effect::Flip(self.random.next())),
        }
        None
    }
}
