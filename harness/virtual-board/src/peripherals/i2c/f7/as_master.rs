//! The steps that the F7's I2C takes as a master.

use super::bits::*;
use super::{I2c, State};
use crate::peripherals::i2c::link::Outcome;
use crate::peripherals::interface::{Context, I2cStep as Step};

/// The least delay of the analog filter, which is 50 ns, as a rate.
const FILTER_HZ: u64 = 20_000_000;

impl I2c {
    /// Cycles of its own clock to one of SCL. Each edge is seen after the filters and two more cycles; the time that
    /// a real line takes to rise and fall is left out.
    pub(super) fn period(&self, context: &Context) -> u64 {
        let field = |shift: u32, mask: u32| u64::from((self.registers[TIMINGR] >> shift) & mask);
        let prescaler = field(28, 15) + 1;
        let low = ((field(0, 0xff) + 1) * prescaler).max((field(16, 15) + field(20, 15) + 1) * prescaler + 1);
        let analog = if self.has(CR1, NO_ANALOG_FILTER) { 0 } else { context.kernel_hz().div_ceil(FILTER_HZ) };
        low + (field(8, 0xff) + 1) * prescaler + 2 * (2 + analog + u64::from((self.registers[CR1] >> 8) & 15))
    }

    /// The step at this place in the start and the address.
    fn address_step(&self, place: usize) -> Option<Step> {
        let (address, is_read) = (self.registers[CR2], self.has(CR2, READ));
        let header = 0xf0 | ((address >> 7) & 6) as u8;
        let whole = [Step::Start, Step::Send(header), Step::Send(address as u8), Step::Start, Step::Send(header | 1)];
        let short = [Step::Start, Step::Send((address as u8 & !1) | u8::from(is_read))];
        let steps = match (self.has(CR2, TEN_BIT), is_read) {
            (false, _) => &short[..],
            (true, false) => &whole[..3],
            (true, true) => &whole[if self.has(CR2, HEADER_ONLY) { 3 } else { 0 }..],
        };
        steps.get(place).copied()
    }

    pub(super) fn next_step(&mut self) -> Option<Step> {
        if let State::Addressing(place) = self.state {
            if let Some(step) = self.address_step(place) {
                self.state = State::Addressing(place + 1);
                return Some(step);
            }
            self.registers[CR2] &= !START;
            self.left = self.byte_count();
            self.state = if self.has(CR2, READ) { State::Receiving } else { State::Sending };
        }
        let is_last = self.left == 0 && !self.has(CR2, RELOAD) && self.flags & TCR == 0;
        let (step, state) = match self.state {
            State::Idle if self.has(CR2, START) && !self.slave.is_busy => (Step::Start, State::Addressing(1)),
            State::Idle => return None,
            _ if self.waiting.is_some() && self.state == State::Receiving => return None,
            State::Stopping => (Step::Stop, State::Stopping),
            _ if self.has(CR2, STOP) => (Step::Stop, State::Stopping),
            // TC, once set, waits for a start or a stop whatever else is written.
            _ if is_last && self.flags & TC == 0 && self.has(CR2, AUTOEND) => (Step::Stop, State::Stopping),
            _ if (is_last || self.flags & TC != 0) && self.has(CR2, START) => (Step::Start, State::Addressing(1)),
            _ if self.left == 0 => {
                if self.flags & (TC | TCR) == 0 {
                    self.flags |= if is_last { TC } else { TCR };
                }
                return None;
            }
            State::Receiving => (Step::Receive, self.state),
            _ if std::mem::take(&mut self.has_byte) => (Step::Send(self.registers[TXDR] as u8), self.state),
            _ => return None,
        };
        self.left = if matches!(step, Step::Start | Step::Stop) { 0 } else { self.left - 1 };
        self.flags &= !(TC | TCR);
        self.state = state;
        Some(step)
    }

    /// Ends the step in hand.
    pub(super) fn finish(&mut self, context: &mut Context) {
        let acknowledges = (self.left > 0 || self.has(CR2, RELOAD)) && !self.has(CR2, STOP);
        if let Some(outcome) = self.link.finish(acknowledges, context) {
            self.take(outcome);
        }
    }

    fn take(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Started | Outcome::Sent { is_acknowledged: true } => {}
            Outcome::Sent { .. } => {
                // It tries the first byte of a 10-bit address again and again, until ADDRCF is written.
                let is_repeated = self.state == State::Addressing(2) && self.has(CR2, TEN_BIT);
                if matches!(self.state, State::Addressing(_)) && !is_repeated {
                    self.registers[CR2] &= !START;
                }
                (self.state, self.flags) = (State::Stopping, self.flags | NACKF);
            }
            Outcome::Received(byte) => self.receive(byte),
            Outcome::Stopped => {
                self.registers[CR2] &= !(STOP | NACK);
                (self.state, self.flags) = (State::Idle, self.flags | STOPF);
            }
        }
    }
}
