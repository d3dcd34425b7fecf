//! Runs the core and the peripherals in step, and serves a probe's memory accesses.

use crate::bare::BareCore;
use crate::boards::BoardLayout;
use crate::bus::{self, Bus};
use crate::core::{Core, Debug, Outcome};
use crate::memory::Memory;
use crate::parts::Noise;
use crate::peripherals::interface::ResetCause;
use crate::random::Random;
use rsemu::core::space::{AddressSpace, MemAttrs};
use rsemu::core::value::Width;
use rsemu::cpu::arm::v7m::sys::{in_ppb, in_vendor_ppb};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const NANOS: u128 = 1_000_000_000;

pub struct Machine {
    pub bus: Arc<Bus>,
    /// Since power-up.
    pub time: Duration,
    pub narrow_transfers: u64,
    pub spec: &'static BoardLayout,
    core: Core,
    memory: Memory,
    space: Arc<AddressSpace>,
    held_in_reset: bool,
    /// None without jitter.
    stalls: Option<(Noise, Random)>,
    /// The time that the core has reached, in nanoseconds times its clock rate: whole numbers, so
    /// that no rounding builds up.
    reached: u128,
    clock_hz: u128,
}

impl Machine {
    pub fn new(spec: &'static BoardLayout) -> Self {
        let (bus, memory, space) = bus::build(spec);
        let core = Core::new(&spec.chip.datasheet, space.clone(), memory.clone(), Debug::default());
        let clock_hz = bus.soc().core_hz().into();
        let time = Duration::ZERO;
        Self {
            bus,
            time,
            narrow_transfers: 0,
            spec,
            core,
            memory,
            space,
            held_in_reset: false,
            stalls: None,
            reached: 0,
            clock_hz,
        }
    }

    pub fn set_reset_pin(&mut self, asserted: bool) {
        if asserted != std::mem::replace(&mut self.held_in_reset, asserted) {
            self.reset(ResetCause::Pin);
        }
    }

    pub fn set_noise(&mut self, noise: Noise) {
        self.bus.soc().circuit().noise = noise;
        self.stalls = (noise.jitter_cycles > 0).then_some((noise, Random(0)));
    }

    fn reset(&mut self, cause: ResetCause) {
        self.bus.soc().reset(cause);
        let fresh = Core::new(&self.spec.chip.datasheet, self.space.clone(), self.memory.clone(), self.core.debug);
        self.core.steps_loops = std::mem::replace(&mut self.core, fresh).steps_loops;
    }

    /// Lets `time` pass.
    pub fn pass(&mut self, time: Duration) {
        self.time += time;
        loop {
            let (next_event, frozen) = self.settle();
            let left = (self.time.as_nanos() * self.clock_hz).saturating_sub(self.reached) / NANOS;
            if left == 0 {
                break;
            }
            let start = self.bus.now.load(Relaxed);
            let end = next_event.min(start + left as u64);
            if frozen || self.held_in_reset || self.core.debug.halted() {
                self.bus.now.store(end, Relaxed);
            } else {
                self.run_until(end);
            }
            self.reached += u128::from(self.bus.now.load(Relaxed) - start) * NANOS;
        }
    }

    /// Brings the peripherals up to now. Gives their next event, and whether the core is stopped.
    fn settle(&mut self) -> (u64, bool) {
        let mut soc = self.bus.soc();
        if soc.stop_reason().is_some() {
            self.core.back_up();
        }
        soc.set_data_cache(self.core.data_cache_on);
        soc.advance(self.bus.now.load(Relaxed));
        if soc.take_changed() {
            self.bus.changed.store(false, Relaxed);
            self.core.set_lines(soc.interrupt_lines());
            let clock_hz = soc.core_hz().into();
            if clock_hz != self.clock_hz {
                self.reached = self.reached / self.clock_hz * clock_hz;
                self.clock_hz = clock_hz;
            }
        }
        (soc.next_event(), soc.stop_reason().is_some())
    }

    fn run_until(&mut self, end: u64) {
        let start = self.bus.now.load(Relaxed);
        let mut now = start;
        while now < end && !self.bus.changed.load(Relaxed) {
            match self.core.step(end - now) {
                Outcome::Ran(cycles) => now += cycles + self.stall(),
                Outcome::Polled => now += 3 + self.skip_poll(start, now + 3, end),
                Outcome::Idle => {
                    let cycles = (end - now).min(self.core.cycles_to_systick());
                    self.core.count(cycles, !self.bus_sleeps());
                    now += cycles;
                }
                Outcome::Halted => return,
                Outcome::Reset => return self.reset(ResetCause::Software),
            }
            self.bus.now.store(now, Relaxed);
        }
    }

    #[inline]
    fn stall(&mut self) -> u64 {
        let Some((noise, random)) = &mut self.stalls else { return 0 };
        let cycles = noise.stall(random);
        if cycles > 0 {
            self.core.count(cycles, true);
        }
        cycles
    }

    /// The cycles of the whole turns until `end`, if this turn read a register that only an event
    /// can change. No event lies between `start` and `end`.
    fn skip_poll(&mut self, start: u64, now: u64, end: u64) -> u64 {
        // A load, a shift and a branch.
        const TURN: u64 = 6;
        if now < start + TURN || self.bus.soc().status_read_at != now - TURN {
            return 0;
        }
        let cycles = end.saturating_sub(now).min(self.core.cycles_to_systick() - 1) / TURN * TURN;
        self.core.count(cycles, true);
        cycles
    }

    pub fn step_loops(&mut self) {
        self.core.steps_loops = true;
    }

    pub fn bare(&self) -> BareCore {
        BareCore::new(&self.spec.chip.datasheet, &self.core.cpu, &self.memory)
    }

    /// In sleep the core's clock stops, unless DBGMCU keeps it running.
    pub fn bus_sleeps(&self) -> bool {
        !self.core.debug.halted() && self.core.cpu.is_asleep() && !self.bus.soc().debug_in_sleep()
    }

    /// A probe's read, with the bytes in their lanes of the word. None is a bus error.
    pub fn read(&mut self, address: u32, width: Width) -> Option<u32> {
        self.check_transfer(address, width);
        if in_ppb(address) && !in_vendor_ppb(address) {
            return self.core.read_private(address & !3);
        }
        let value = self.space.read(address.into(), width, MemAttrs::DEBUG).ok()? as u32;
        Some(if !in_ppb(address) && self.bus_sleeps() { 0 } else { value << (address % 4 * 8) })
    }

    /// A probe's write. None is a bus error.
    pub fn write(&mut self, address: u32, width: Width, lanes: u32) -> Option<()> {
        self.check_transfer(address, width);
        if in_ppb(address) && !in_vendor_ppb(address) {
            if self.core.write_private(address & !3, lanes) {
                self.reset(ResetCause::Software);
            }
            return Some(());
        }
        self.space.write(address.into(), width, (lanes >> (address % 4 * 8)).into(), MemAttrs::DEBUG).ok()
    }

    fn check_transfer(&mut self, address: u32, width: Width) {
        if self.core.debug.halted() {
            return;
        }
        self.narrow_transfers += u64::from(width != Width::U32);
        if self.core.data_cache_on {
            let mut soc = self.bus.soc();
            soc.set_data_cache(true);
            soc.check_cached(address);
        }
    }
}
