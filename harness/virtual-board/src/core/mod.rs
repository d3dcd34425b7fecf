//! The processor: rsemu's Cortex-M core, and what it lacks around it.

mod debug;
mod fault;
mod if_then;
mod loops;
mod system;

use crate::datasheet::Datasheet;
use crate::memory::Memory;
pub use debug::Debug;
use rsemu::core::space::AddressSpace;
use rsemu::cpu::arm::v7m::{ArmV7m, CPUID_CORTEX_M7, sys::Exception};
use std::sync::Arc;

const BRANCH_TO_SELF: u16 = 0xe7fe;
/// A step that costs less cannot have entered an exception.
const EXCEPTION_ENTRY_CYCLES: u64 = 12;

/// What came of one step.
pub enum Outcome {
    /// This many cycles went by.
    Ran(u64),
    /// A branch of 3 cycles closed a loop that only loads one word and tests it.
    Polled,
    /// Nothing will change before an interrupt does.
    Idle,
    /// The core entered debug state.
    Halted,
    /// The firmware asked for a system reset.
    Reset,
}

pub struct Core {
    pub cpu: ArmV7m,
    pub debug: Debug,
    pub data_cache_on: bool,
    /// Whether to step through every turn of a loop.
    pub steps_loops: bool,
    /// A Cortex-M7 ignores its own writes to the DWT until it has written the key.
    dwt_locked: bool,
    in_hard_fault: bool,
    /// STKERR, as it stood after the last exception's entry or return.
    stacking_failed: bool,
    if_then: if_then::IfThen,
    last_pc: u32,
    /// An interrupt's line has been high since the core last seemed idle.
    raised: bool,
    lines: u128,
    memory: Memory,
}

impl Core {
    /// A core just out of reset, about to run its first instruction. On silicon the DWT's lock and
    /// TRCENA outlast a system reset; here they do not, so that no image can lean on an earlier one.
    pub fn new(datasheet: &Datasheet, space: Arc<AddressSpace>, memory: Memory, debug: Debug) -> Self {
        let cpu = ArmV7m::new(datasheet.core.with_reset_vtor(datasheet.boot_alias));
        cpu.attach_space(space);
        cpu.step();
        cpu.set_reg(14, u32::MAX);
        let dwt_locked = datasheet.core.cpuid == CPUID_CORTEX_M7;
        Self {
            cpu,
            debug: debug.after_reset(),
            data_cache_on: false,
            steps_loops: false,
            dwt_locked,
            in_hard_fault: false,
            stacking_failed: false,
            if_then: Default::default(),
            last_pc: 1,
            raised: false,
            lines: 0,
            memory,
        }
    }

    /// Runs one instruction, or the part of a counting loop that fits in `budget` cycles.
    #[inline(always)]
    pub fn step(&mut self, budget: u64) -> Outcome {
        let pc = self.cpu.pc();
        let stuck = pc == std::mem::replace(&mut self.last_pc, pc);
        let opcode = self.memory.halfword(pc);
        if opcode >> 8 == 0xbe && self.debug.halt_on_breakpoint() {
            return Outcome::Halted;
        }
        if stuck && (opcode == BRANCH_TO_SELF || self.cpu.is_asleep() || self.cpu.is_locked_up()) && !self.may_wake() {
            // The next call steps again, to take any interrupt that has come.
            self.last_pc = 1;
            return Outcome::Idle;
        }
        self.if_then.before_step(&self.cpu, pc, opcode);
        if self.branch_out_of_thumb(pc, opcode) {
            return Outcome::Ran(3);
        }
        if let Some(store) = self.system_store(pc, opcode) {
            return self.step_system_store(store);
        }
        let cycles = self.cpu.step();
        if cycles >= EXCEPTION_ENTRY_CYCLES {
            return self.after_long_step(cycles);
        }
        // VCMP and VMSR.
        if opcode & 0xffbe == 0xeeb4 || opcode == 0xeee1 {
            self.shield_fpscr();
        }
        // A conditional branch a few instructions back, which was taken.
        if opcode & 0xf0f8 == 0xd0f8 && cycles == 3 {
            return self.after_short_loop(pc, opcode, budget.saturating_sub(cycles));
        }
        Outcome::Ran(cycles)
    }

    fn may_wake(&mut self) -> bool {
        let pending = || self.cpu.with_sys(|sys| sys.highest_pending().is_some());
        std::mem::take(&mut self.raised) || (self.cpu.is_asleep() && !self.cpu.is_locked_up() && pending())
    }

    fn after_long_step(&mut self, cycles: u64) -> Outcome {
        self.derive_stacking_fault();
        self.if_then.after_long_step(&self.cpu);
        self.shield_fpscr();
        // A tail-chained handler starts where the last one did, without being stuck.
        self.last_pc = 1;
        let in_hard_fault = self.cpu.current_exception() == Exception::HARD_FAULT;
        let entered = !std::mem::replace(&mut self.in_hard_fault, in_hard_fault) && in_hard_fault;
        if entered && self.debug.halt_on_hard_fault() { Outcome::Halted } else { Outcome::Ran(cycles) }
    }

    /// rsemu 0.0.7 loads FPSCR from FPDSCR on exception entry, before lazy stacking has saved it, so
    /// an interrupt between VCMP and VMRS would lose the comparison. Keeping the two equal makes
    /// that load harmless. The price: a handler inherits the rounding mode, and the cumulative
    /// flags raised since the last comparison can be lost.
    fn shield_fpscr(&self) {
        let fpscr = self.cpu.fpscr();
        self.cpu.with_sys(|sys| sys.fpdscr = fpscr);
    }

    /// Puts the PC back on the last instruction, so that a debugger shows the one that broke a rule.
    pub fn back_up(&mut self) {
        if self.last_pc != 1 {
            self.cpu.set_pc(std::mem::replace(&mut self.last_pc, 1));
        }
    }

    /// Sets the interrupts' lines. The core looks at a high one before time jumps again: it may have
    /// come in the one cycle between the core's last look and the jump.
    pub fn set_lines(&mut self, lines: u128) {
        let mut changes = lines ^ std::mem::replace(&mut self.lines, lines);
        while changes != 0 {
            let irq = changes.trailing_zeros();
            self.cpu.set_irq(irq as u16, lines & (1 << irq) != 0);
            changes &= changes - 1;
        }
        self.raised |= lines != 0;
    }

    /// How far time can jump before SysTick wraps.
    pub fn cycles_to_systick(&self) -> u64 {
        self.cpu.with_sys(|sys| if sys.syst_csr & 1 == 0 { u64::MAX } else { u64::from(sys.syst_cvr).max(1) })
    }

    /// Moves the core's counters over cycles that were jumped.
    pub fn count(&mut self, cycles: u64, cycle_counter_runs: bool) {
        self.cpu.with_sys(|sys| {
            if cycle_counter_runs {
                sys.tick_cyccnt(cycles);
            }
            if sys.tick_systick(cycles) && sys.syst_csr & 2 != 0 {
                sys.set_pending(Exception::SYSTICK, true);
            }
        });
    }
}
