//! Holds the decoded code, and finds it again.

use super::op::{Action, BranchCost, Op};
use crate::instruction::Instruction;
use crate::timing::Pipeline;
use std::collections::HashMap;

/// Beyond this many operations, which take about 30 MB, all are dropped and decoded anew.
const MOST_OPS: usize = 1 << 19;
const RECENT_SLOTS: usize = 2048;
/// Where a copy of the watched operation lies, followed by the way back to its trace.
pub const STAND_IN: u32 = 1;
/// The number of the empty pipeline's state.
pub const EMPTY_PIPELINE: u32 = 0;

/// All that decides what the code from an address on does and costs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Start {
    pub address: u32,
    pub it: u8,
    /// The number of the pipeline's state.
    pub pipeline: u32,
    /// False where it only continues a trace that grew too long.
    pub after_jump: bool,
}

/// The instruction that an operation belongs to.
#[derive(Clone, Copy)]
pub struct Origin {
    pub instruction: Instruction,
    pub address: u32,
    pub length: u8,
    /// ITSTATE before it.
    pub it: u8,
    pub is_branch: bool,
    pub branch: BranchCost,
    /// The number of the pipeline's state once it has branched.
    pub pipeline: u32,
}

#[derive(Clone, Copy)]
struct Recent {
    /// The address with its Thumb bit, and the pipeline's state on top.
    key: u64,
    index: u32,
}

/// Recent targets of jumps, which are quicker to look through than all starts.
pub struct Targets(Box<[Recent; RECENT_SLOTS]>);

impl Targets {
    fn new() -> Self {
        Self(Box::new([Recent { key: u64::MAX, index: 0 }; RECENT_SLOTS]))
    }

    #[inline(always)]
    fn slot(target: u32, pipeline: u32) -> (usize, u64) {
        let slot = ((target >> 1) ^ (pipeline << 4)) as usize % RECENT_SLOTS;
        (slot, (u64::from(pipeline) << 32) | u64::from(target))
    }

    /// An even target or an exception return is never found.
    #[inline(always)]
    pub fn find(&self, target: u32, pipeline: u32) -> Option<u32> {
        let (slot, key) = Self::slot(target, pipeline);
        (self.0[slot].key == key).then_some(self.0[slot].index)
    }
}

pub struct Code<P> {
    pub ops: Vec<Op>,
    /// One for each operation.
    pub origins: Vec<Origin>,
    pub targets: Targets,
    /// None of it depends on what the flash holds from this offset on.
    pub flash_end: u32,
    watched: u32,
    starts: HashMap<Start, u32>,
    pipelines: Vec<P>,
    pipeline_numbers: HashMap<P, u32>,
}

impl<P: Pipeline> Code<P> {
    pub fn new(empty: P) -> Self {
        let mut code = Self {
            ops: Vec::new(),
            origins: Vec::new(),
            targets: Targets::new(),
            flash_end: 0,
            watched: 0,
            starts: HashMap::new(),
            pipelines: Vec::new(),
            pipeline_numbers: HashMap::new(),
        };
        code.number_of(empty);
        // These take the index that stands for no link, and those of the stand-in.
        (0..STAND_IN + 2).for_each(|_| code.push(Action::NoCode, 0, Origin::blank(0, 0)));
        code
    }

    /// Makes an operation a watched one, and gives what it was.
    pub fn watch(&mut self, index: u32) -> Action {
        let (place, stand_in) = (index as usize, STAND_IN as usize);
        (self.ops[stand_in], self.origins[stand_in]) = (self.ops[place], self.origins[place]);
        self.ops[stand_in + 1].action = Action::Continue { link: index + 1 };
        self.watched = index;
        std::mem::replace(&mut self.ops[place].action, Action::Watched)
    }

    /// The place in its trace of an operation that may be one of the stand-in's.
    #[inline]
    pub fn place_of(&self, index: u32) -> u32 {
        if index < STAND_IN + 2 { self.watched + index - STAND_IN } else { index }
    }

    pub fn is_full(&self) -> bool {
        self.ops.len() > MOST_OPS
    }

    pub(super) fn push(&mut self, action: Action, cycles: u8, origin: Origin) {
        self.ops.push(Op { action, cycles });
        self.origins.push(origin);
    }

    pub(super) fn pipeline(&self, number: u32) -> P {
        self.pipelines[number as usize].clone()
    }

    pub(super) fn number_of(&mut self, pipeline: P) -> u32 {
        *self.pipeline_numbers.entry(pipeline).or_insert_with_key(|pipeline| {
            self.pipelines.push(pipeline.clone());
            self.pipelines.len() as u32 - 1
        })
    }

    /// The index of the code for `start`. If there is none, `decode` adds it.
    pub fn find_or(&mut self, start: Start, decode: impl FnOnce(&mut Self)) -> u32 {
        // Addresses at the top of the map are exception returns in a handler.
        let is_plain_target = start.after_jump && start.it == 0 && start.address >> 28 != 0xf;
        if is_plain_target && let Some(index) = self.targets.find(start.address | 1, start.pipeline) {
            return index;
        }
        let end = self.ops.len() as u32;
        let index = *self.starts.entry(start).or_insert(end);
        if index == end {
            decode(self);
        }
        if is_plain_target {
            let (slot, key) = Targets::slot(start.address | 1, start.pipeline);
            self.targets.0[slot] = Recent { key, index };
        }
        index
    }
}

impl Origin {
    /// A place with no instruction, or with one that is yet to be decoded.
    pub(super) fn blank(address: u32, it: u8) -> Self {
        let (instruction, branch) = (Instruction::Nop, BranchCost::default());
        Self { instruction, address, length: 0, it, is_branch: false, branch, pipeline: EMPTY_PIPELINE }
    }
}
