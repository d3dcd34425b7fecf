//! What an input's edge does, in a channel's prescaler and in the slave mode controller.

use super::Timer;
use super::channel::{ENABLED, SELECTION};
use super::layout::*;
use crate::peripherals::interface::Edge;

// SMS. The three codes below these are the encoder's.
pub const RESET: u32 = 4;
pub const GATED: u32 = 5;
pub const START: u32 = 6;
pub const EXTERNAL_CLOCK: u32 = 7;
pub const RESET_AND_START: u32 = 8;

// TS. The four codes below these are other timers.
pub const TI1_EDGES: u32 = 4;
pub const TI1: u32 = 5;
pub const TI2: u32 = 6;
pub const FROM_ETR: u32 = 7;

/// CCxS.
pub const FROM_TRIGGER: u32 = 3;

impl Timer {
    pub(super) fn slave_mode(&self) -> u32 {
        (self.registers[SMCR] & 7) | (self.registers[SMCR] >> 13 & 8)
    }

    pub(super) fn is_encoder(&self) -> bool {
        (1..RESET).contains(&self.slave_mode()) && self.writable[CR1] & DIR != 0
    }

    pub(super) fn trigger_selection(&self) -> u32 {
        (self.registers[SMCR] >> 4) & 7
    }

    /// CCxS of a channel that captures, or else zero.
    pub(super) fn capture_selection(&self, index: usize) -> u32 {
        self.channels.get(index).filter(|it| it.enables & ENABLED != 0).map_or(0, |it| it.setup & SELECTION)
    }

    /// An edge enters a channel's prescaler.
    pub(super) fn count_capture(&mut self, index: usize) {
        let channel = &mut self.channels[index];
        channel.edges += 1;
        if channel.edges >> (channel.setup >> 2 & 3) != 0 {
            channel.edges = 0;
            self.capture(index);
        }
    }

    /// An edge of a clock from outside enters the counter's prescaler.
    pub(super) fn count_edge(&mut self) {
        if self.is_enabled() && self.counter.reload != 0 {
            self.prescaled += 1;
            if self.prescaled > self.prescaler {
                self.prescaled = 0;
                self.tick();
            }
        }
    }

    /// An edge of TRGI.
    pub(super) fn follow_trigger(&mut self, edge: Edge) {
        let mode = self.slave_mode();
        if mode == GATED || (mode != 0 && edge != Edge::Falling) {
            self.raise(TRIGGER);
        }
        if edge == Edge::Falling {
            return;
        }
        for index in 0..4 {
            if self.capture_selection(index) == FROM_TRIGGER && self.trigger_selection() <= TI1_EDGES {
                self.count_capture(index);
            }
        }
        if self.has(CR2, CCUS) && self.has(CR2, CCPC) {
            self.commutate();
        }
        if matches!(mode, RESET | RESET_AND_START) {
            self.reinitialize();
        }
        if matches!(mode, START | RESET_AND_START) {
            self.registers[CR1] |= CEN;
        }
        if mode == EXTERNAL_CLOCK && !self.has(SMCR, ECE) {
            self.count_edge();
        }
        if mode == GATED && edge == Edge::Pulse && !self.has(SMCR, ECE) {
            // A master's pulse opens the gate for one cycle of the clock.
            self.inputs.is_master_high = true;
            self.count_edge();
            self.inputs.is_master_high = false;
        }
    }
}
