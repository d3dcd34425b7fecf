//! Runs one core: between the interpreter's turns it lets time pass, takes exceptions and finds the next code.

use super::access::{Effects, Stacks, Vectors};
use super::idle::Idle;
use super::interpreter::{self, Exit};
use super::jitter::Jitter;
use super::quick_memory::QuickMemory;
use crate::bus::Bus;
use crate::code::{Code, EMPTY_PIPELINE, Source, Start, instruction_at};
use crate::config::Config;
use crate::execute::Environment;
use crate::memory::Memory;
use crate::registers::Registers;
use crate::system::{State, System, Transition, Use, Words};
use crate::timing::{Pipeline, Stalls};
use crate::trap::Trap;

/// Why [`Processor::run`](crate::Processor::run) returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// The time is up, the core has halted, or the bus asked for it.
    Done,
    /// The firmware asked for a system reset.
    Reset,
    /// The PC is on an instruction whose effect on silicon we do not know.
    UnknownInstruction {
        /// Its address.
        address: u32,
        /// Its one or two halfwords, with the first on top.
        encoding: u32,
    },
}

pub struct Engine<T: Stalls> {
    pub config: Config,
    pub registers: Registers,
    pub system: System,
    pub timing: T,
    pub idle: Idle<T>,
    pub jitter: Option<Jitter>,
    pub now: u64,
    pub(super) code: Code<T::Pipeline>,
    /// The next operation. Without one, the core starts afresh from the PC, with an empty pipeline.
    pub(super) next: Option<u32>,
    /// The address and ITSTATE of the instruction whose access ended the last run.
    pub(super) last_access: Option<(u32, u8)>,
}

impl<T: Stalls> Engine<T> {
    /// `reset` must follow.
    pub fn new(config: &Config) -> Self {
        Self {
            config: *config,
            registers: Registers::default(),
            system: System::new(config),
            timing: T::new(config),
            idle: Idle::new(),
            jitter: None,
            now: 0,
            code: Code::new(Pipeline::empty(config)),
            next: None,
            last_access: None,
        }
    }

    pub fn reset(&mut self, memory: &mut Memory) {
        self.system.reset(&mut self.registers, &mut Vectors(memory), self.now);
        self.timing = T::new(&self.config);
        self.forget_code();
        self.last_access = None;
    }

    pub(super) fn forget_code(&mut self) {
        self.idle.give_up(&mut self.code, self.now);
        self.code = Code::new(Pipeline::empty(&self.config));
        self.next = None;
    }

    pub fn run(&mut self, bus: &mut dyn Bus, end: u64) -> Pause {
        self.last_access = None;
        let pause = loop {
            self.system.advance(self.now);
            let state = self.system.state();
            if self.system.take_sleep_news() || self.now >= end || state == State::Halted {
                break Pause::Done;
            }
            let deadline = end.min(self.system.next_event());
            if state != State::Asleep && self.system.has_exception() {
                self.change(bus.memory(), |system, registers, words, now| system.take_exception(registers, words, now));
            } else if state != State::Running {
                self.idle.postpone(deadline - self.now);
                self.now = deadline;
            } else if let Some(pause) = self.run_code(bus, deadline) {
                break pause;
            }
        };
        // The chip may change anything before the next run.
        self.idle.give_up(&mut self.code, self.now);
        pause
    }

    /// Runs until `deadline` at most, or up to the end of an operation that the interpreter leaves to us.
    fn run_code(&mut self, bus: &mut dyn Bus, mut deadline: u64) -> Option<Pause> {
        let index = self.find_next(bus.memory())?;
        if let Some(jitter) = &mut self.jitter {
            if let Some(stall) = jitter.stall(self.now) {
                self.now += stall;
                return None;
            }
            deadline = deadline.min(jitter.due);
        }
        let until = deadline.min(self.idle.attend(&mut self.code, index, self.now, deadline));
        let pause = self.interpret(bus, index, until, deadline);
        if self.now >= deadline {
            self.idle.give_up(&mut self.code, self.now);
        }
        pause
    }

    #[inline]
    pub(super) fn interpret(&mut self, bus: &mut dyn Bus, index: u32, until: u64, deadline: u64) -> Option<Pause> {
        let cycles = (until - self.now).min(i64::MAX as u64);
        let may_write = !self.idle.is_watching();
        let mut memory = QuickMemory::new(bus.memory(), &self.system, &mut self.timing, self.now + cycles, may_write);
        let (exit, index, left) =
            interpreter::run(&self.code, index, cycles as i64, &mut self.registers, &mut memory, &self.idle.looking());
        self.now = memory.now(left);
        let index = self.code.place_of(index);
        self.go_to(index);
        match exit {
            Exit::Time => None,
            Exit::Left => self.run_operation(bus, index, deadline),
            Exit::Load { t, address } => self.run_access(bus, index, deadline, |accesses, registers| {
                accesses.load(address, 4).map(|value| registers.r[t as usize] = value)
            }),
            Exit::Store { address, value } => {
                self.run_access(bus, index, deadline, |accesses, _| accesses.store(address, 4, value))
            }
            Exit::Branched(flow) => {
                self.follow(bus.memory(), index, flow);
                None
            }
        }
    }

    pub(super) fn obey(&mut self, effects: &Effects) -> Option<Pause> {
        if effects.moves_breakpoints {
            self.forget_code();
        }
        if effects.resets { Some(Pause::Reset) } else { effects.ends_run.then_some(Pause::Done) }
    }

    #[inline]
    pub(super) fn check_code(&mut self, memory: &mut Memory) {
        if std::mem::replace(&mut memory.flash_changed_from, u32::MAX) < self.code.flash_end || self.code.is_full() {
            self.forget_code();
        }
    }

    /// None if the core has taken a fault instead, or if the store has just become full. Dropping the code empties the
    /// pipeline, so it must happen here and not wherever the run happens to end.
    #[inline]
    fn find_next(&mut self, memory: &mut Memory) -> Option<u32> {
        self.check_code(memory);
        if self.next.is_none() {
            if self.registers.thumb {
                return Some(self.enter(memory, EMPTY_PIPELINE, true)).filter(|_| !self.code.is_full());
            }
            self.refuse_fetch(memory);
        }
        self.next
    }

    /// Goes on with the code at the PC.
    pub(super) fn enter(&mut self, memory: &Memory, pipeline: u32, after_jump: bool) -> u32 {
        let start = Start { address: self.registers.pc, it: self.registers.it, pipeline, after_jump };
        let source = Source { core: self.config.core, memory, system: &self.system, timing: &self.timing };
        *self.next.insert(self.code.find_or(start, |code| source.add_trace(code, start, false)))
    }

    #[inline]
    pub(super) fn go_to(&mut self, index: u32) {
        let origin = &self.code.origins[index as usize];
        (self.registers.pc, self.registers.it, self.next) = (origin.address, origin.it, Some(index));
    }

    /// The code at the PC cannot run. A fault of its fetch comes before that of a clear T bit.
    pub(super) fn refuse_fetch(&mut self, memory: &mut Memory) {
        let trap = if !self.system.allows(self.registers.pc, Use::Execute, self.system.is_privileged()) {
            Trap::FetchProtection
        } else if self.registers.thumb || instruction_at(self.config.core, memory, self.registers.pc, 0).is_none() {
            Trap::FetchBus
        } else {
            Trap::InvalidState
        };
        self.raise(memory, trap);
    }

    pub(super) fn raise(&mut self, memory: &mut Memory, trap: Trap) {
        self.change(memory, |system, registers, words, now| system.raise(trap, registers, words, now));
    }

    /// Enters or leaves an exception, and charges for it.
    pub(super) fn change(
        &mut self,
        memory: &mut Memory,
        work: impl FnOnce(&mut System, &mut Registers, &mut dyn Words, u64) -> Transition,
    ) {
        self.idle.give_up(&mut self.code, self.now);
        self.timing.redirect();
        let (start, cycles) = (self.now, self.timing.exception_cycles());
        let mut words = Stacks { memory, timing: &mut self.timing, now: &mut self.now };
        let float = |words: u32| if words == 0 { 0 } else { cycles.float_state };
        self.now += u64::from(match work(&mut self.system, &mut self.registers, &mut words, start) {
            Transition::Entered { float_words } => cycles.entry + float(float_words),
            Transition::TailChained => cycles.tail_chain,
            Transition::Returned { float_words } => cycles.exit + float(float_words),
            Transition::Stopped => 0,
        });
        self.next = None;
    }
}
