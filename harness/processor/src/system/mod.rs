//! The core's system level: its special registers, exceptions, and the peripherals on its private bus.
//!
//! It follows chapters B1, B3 and C1 of the ARMv7-M Architecture Reference Manual, which is "the manual" here.

mod breakpoints;
mod control_block;
mod cycle_counter;
mod debug;
mod exceptions;
mod faults;
mod float_context;
mod frame;
mod identity;
mod memory_control;
mod mpu;
mod numbers;
mod nvic;
mod private_bus;
mod sleep;
mod special;
mod systick;
mod trace;

use crate::config::Config;
use crate::registers::{LR, Registers, SP};
use breakpoints::Breakpoints;
use control_block::ControlBlock;
use cycle_counter::CycleCounter;
use debug::HaltingDebug;
use faults::FaultStatus;
use float_context::FloatContext;
use memory_control::MemoryControl;
use mpu::Mpu;
use nvic::Nvic;
use sleep::Sleep;
pub use sleep::{Rest, SleepClocks};
use special::Special;
use systick::SysTick;
use trace::Trace;
pub use trace::TraceByte;

/// The memory that holds stacks and vectors. The MPU's checks are made before it. None is a bus error.
pub trait Words {
    fn read(&mut self, address: u32) -> Option<u32>;
    fn write(&mut self, address: u32, value: u32) -> Option<()>;
}

/// Who uses the private bus.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Master {
    Privileged,
    Unprivileged,
    Probe,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Read,
    Write,
    Execute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Running,
    Asleep,
    Halted,
    LockedUp,
}

/// What the core did for an exception, so that it can be charged for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    /// `float_words` is how many words of floating-point state were moved, which is 0 or 17.
    Entered {
        float_words: u32,
    },
    TailChained,
    Returned {
        float_words: u32,
    },
    /// It halted or locked up instead.
    Stopped,
}

/// What a write to the private bus asks of the rest of the processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Nothing,
    SystemReset,
    /// The probe wants one instruction run, and then `end_step`.
    Step,
    /// The breakpoint unit has changed.
    Breakpoints,
    /// An M7's cache maintenance, with the register's address and the value written.
    CacheOperation(u32, u32),
}

/// Times are core cycles since power-up. `registers.pc` and `registers.it` are up to date in every call.
pub struct System {
    config: Config,
    state: State,
    /// The execution priority, where lower is more urgent. `refresh` keeps this and `has_exception` up to date.
    priority: i32,
    has_exception: bool,
    /// The level of the NMI's line.
    has_nmi: bool,
    special: Special,
    sleep: Sleep,
    nvic: Nvic,
    control: ControlBlock,
    faults: FaultStatus,
    float: FloatContext,
    memory_control: MemoryControl,
    mpu: Mpu,
    systick: SysTick,
    cycle_counter: CycleCounter,
    breakpoints: Breakpoints,
    debug: HaltingDebug,
    trace: Trace,
}

impl System {
    /// At power-up. `reset` follows.
    pub fn new(config: &Config) -> Self {
        Self {
            config: *config,
            state: State::Running,
            priority: nvic::THREAD_PRIORITY,
            has_exception: false,
            has_nmi: false,
            special: Special::default(),
            sleep: Sleep::default(),
            nvic: Nvic::new(config.interrupts),
            control: ControlBlock::new(config),
            faults: FaultStatus::default(),
            float: FloatContext::new(),
            memory_control: MemoryControl::new(config),
            mpu: Mpu::new(config.mpu_regions),
            systick: SysTick::new(config),
            cycle_counter: CycleCounter::new(config.core),
            breakpoints: Breakpoints::new(config.core),
            debug: HaltingDebug::default(),
            trace: Trace::new(),
        }
    }

    /// A system reset, up to the first instruction. Halting debug and the breakpoints outlast it.
    pub fn reset(&mut self, registers: &mut Registers, memory: &mut dyn Words, now: u64) {
        let before = std::mem::replace(self, Self::new(&self.config));
        self.debug = before.debug.after_reset();
        self.nvic.set_masked(self.debug.masks_interrupts());
        self.breakpoints = before.breakpoints;
        self.trace.sent = before.trace.sent;
        self.sleep.clocks = before.sleep.clocks;

        *registers = Registers::default();
        registers.r[usize::from(LR)] = u32::MAX;
        match (memory.read(self.control.vectors), memory.read(self.control.vectors + 4)) {
            (Some(stack), Some(start)) => {
                registers.r[usize::from(SP)] = stack & !3;
                (registers.pc, registers.thumb) = (start & !1, start & 1 != 0);
            }
            _ => {
                self.faults.hard |= faults::VECTTBL;
                self.lock_up(registers, now);
            }
        }
        self.catch_vector(debug::VC_CORERESET, now);
    }

    pub fn take_trace(&mut self) -> Vec<TraceByte> {
        std::mem::take(&mut self.trace.sent)
    }

    #[inline]
    pub fn state(&self) -> State {
        self.state
    }

    /// Also starts and stops the two counters, as they depend on the state.
    fn set_state(&mut self, state: State, now: u64) {
        self.state = state;
        self.debug.has_retired |= state == State::Running;
        self.clock_counters(now);
        self.refresh();
    }

    /// When SysTick next changes something, or `u64::MAX`.
    #[inline]
    pub fn next_event(&self) -> u64 {
        self.systick.next_event()
    }

    /// Brings SysTick up to `now`, and wakes the core if it has a reason to wake.
    #[inline]
    pub fn advance(&mut self, now: u64) {
        if now >= self.systick.next_event() {
            self.catch_up(now);
        }
        if self.state != State::Running {
            self.wake_if_due(now);
        }
    }

    fn catch_up(&mut self, now: u64) {
        if self.systick.advance(now) {
            self.nvic.set_pending(numbers::SYSTICK, true);
            self.refresh();
        }
    }
}
