//! Decodes and costs a trace: the instructions from one address up to a branch that is always taken.

use super::op::{Action, BranchCost, Test, UNLINKED};
use super::store::{Code, Origin, Start};
use super::{countdown, select};
use crate::config::Core;
use crate::decode::{decode, length};
use crate::instruction::{Condition, Instruction, SystemOp, advance_it};
use crate::memory::Memory;
use crate::system::System;
use crate::timing::{Pipeline, Placed, Stalls};

/// Most of a long trace never runs, as a branch leaves it first.
const MOST_INSTRUCTIONS: usize = 48;

/// What a trace is made from.
pub struct Source<'a, T> {
    pub core: Core,
    pub memory: &'a Memory,
    pub system: &'a System,
    pub timing: &'a T,
}

/// The instruction at `address`, its length, and its bytes as one number.
pub fn instruction_at(core: Core, memory: &Memory, address: u32, it: u8) -> Option<(Instruction, u32, u32)> {
    let length = length(memory.read(address, 2)? as u16);
    let bits = memory.read(address, length)?;
    Some((decode(core, address, it, bits as u16, (bits >> 16) as u16), length, bits))
}

/// ITSTATE after an instruction.
pub fn it_after(instruction: &Instruction, it: u8) -> u8 {
    match *instruction {
        Instruction::IfThen { state } => state,
        _ => advance_it(it),
    }
}

impl<T: Stalls> Source<'_, T> {
    /// Adds the trace from `start` on. For a single step it has one instruction, which takes at least a cycle and
    /// comes with no wait for its fetch, so that a run of one cycle does just that instruction.
    pub fn add_trace(&self, code: &mut Code<T::Pipeline>, start: Start, is_step: bool) {
        let Start { mut address, mut it, mut after_jump, .. } = start;
        let mut pipeline = code.pipeline(start.pipeline);
        for _ in 0..if is_step { 1 } else { MOST_INSTRUCTIONS } {
            self.depend_on(code, address);
            if self.system.has_breakpoint(address) {
                return code.push(Action::Breakpoint, 0, Origin::blank(address, it));
            }
            let Some((instruction, length, bits)) = instruction_at(self.core, self.memory, address, it) else {
                return code.push(Action::NoCode, 0, Origin::blank(address, it));
            };
            let origin = Origin { instruction, length: length as u8, ..Origin::blank(address, it) };
            if !is_step {
                self.add_fetches(code, origin, bits, after_jump, pipeline.lead());
            }
            if !self.add_instruction(code, &mut pipeline, origin, is_step.into()) {
                return;
            }
            (address, it, after_jump) = (address + length, it_after(&instruction, it), false);
        }
        let origin = Origin { pipeline: code.number_of(pipeline), ..Origin::blank(address, it) };
        code.push(Action::Continue { link: UNLINKED }, 0, origin);
    }

    /// Notes that the code rests on the four bytes at `address`.
    fn depend_on(&self, code: &mut Code<T::Pipeline>, address: u32) {
        code.flash_end = code.flash_end.max(self.memory.flash_offset(address).map_or(0, |offset| offset + 4));
    }

    fn add_fetches(&self, code: &mut Code<T::Pipeline>, origin: Origin, bits: u32, after_jump: bool, lead: u8) {
        let Origin { address, length, .. } = origin;
        if self.memory.flash_offset(address).is_none() {
            code.push(Action::Verify { address, length, bits }, 0, origin);
        }
        let line_bytes = self.timing.line_bytes(address);
        for halfword in (address..address + u32::from(length)).step_by(2) {
            let after_jump = after_jump && halfword == address;
            if after_jump || halfword.is_multiple_of(line_bytes) {
                code.push(Action::Fetch { line: halfword & !(line_bytes - 1), after_jump, lead }, 0, origin);
            }
        }
    }

    /// Says whether the next instruction can follow this one.
    fn add_instruction(
        &self,
        code: &mut Code<T::Pipeline>,
        pipeline: &mut T::Pipeline,
        mut origin: Origin,
        least_cycles: u8,
    ) -> bool {
        let Origin { instruction, address, it, .. } = origin;
        // A breakpoint has no condition, and the core halts before it would issue.
        if instruction == Instruction::System(SystemOp::Breakpoint) {
            code.push(Action::General, 0, origin);
            return false;
        }
        let mut condition = if it == 0 { Condition::Always } else { Condition::from_bits(it >> 4) };
        let placed = Placed { instruction, address, length: origin.length.into(), is_conditional: it != 0 };
        let cost = pipeline.issue(&placed);
        let mut may_go_on = condition != Condition::Always;
        if let Instruction::Branch { condition: Condition::Always, links: false, target } = instruction {
            origin.instruction = Instruction::Branch { condition, links: false, target };
            condition = Condition::Always;
        }
        let action = if instruction.is_branch() {
            let mut after = pipeline.clone();
            origin.branch = BranchCost { address, taken: after.branch(&placed), mispredicted: cost.mispredicted };
            origin.pipeline = code.number_of(after);
            origin.is_branch = true;
            may_go_on |= has_own_condition(&origin.instruction);
            let counter = countdown::counter(self.core, self.memory, &instruction, address);
            match (select::branch(&origin.instruction, origin.branch, origin.pipeline), counter) {
                (Some(Action::BranchUnlessEqual(branch)), Some(counter)) => Action::Countdown(counter, branch),
                (action, _) => action.unwrap_or(Action::General),
            }
        } else {
            may_go_on |=
                !matches!(instruction, Instruction::Undefined | Instruction::Unpredictable | Instruction::Coprocessor);
            select::action(self.core, &instruction, self.memory)
        };
        if let Action::LoadLiteral(_, literal, _) | Action::VldrLiteral(_, literal, _) = action {
            self.depend_on(code, literal);
        }
        if condition != Condition::Always {
            let cycles = cost.skipped.max(least_cycles);
            code.push(Action::SkipUnless { test: Test::new(condition), cycles }, 0, origin);
        }
        code.push(action, cost.cycles.max(least_cycles), origin);
        may_go_on
    }
}

fn has_own_condition(branch: &Instruction) -> bool {
    match branch {
        Instruction::Branch { condition, .. } => *condition != Condition::Always,
        _ => matches!(branch, Instruction::CompareBranch { .. }),
    }
}
