//! The steps that the F1's I2C takes as a master.

use super::bits::*;
use super::{I2c, State};
use crate::peripherals::i2c::link::Outcome;
use crate::peripherals::interface::{Context, I2cStep as Step};

impl I2c {
    /// Cycles of the bus to one of SCL.
    pub(super) fn period(&self) -> u64 {
        let ccr = self.registers[CCR];
        u64::from(ccr & 0xfff).max(1) * [2, 2, 3, 25][ccr as usize >> 14]
    }

    /// DMA has taken its last byte, which got no acknowledgement. The stop may then come as late as its interrupt.
    pub(super) fn has_dma_ended(&self) -> bool {
        self.rx_items_left == Some(0) && !self.has_acknowledged
    }

    pub(super) fn next_step(&mut self) -> Option<Step> {
        match self.state {
            State::Idle => (self.has(CR1, ENABLE | START) && !self.slave.is_busy).then_some(Step::Start),
            State::Receiving if self.flags & ADDR != 0 => None,
            _ if self.has(CR1, STOP) => Some(Step::Stop),
            _ if self.has(CR1, START) => Some(Step::Start),
            State::Receiving => (self.waiting.is_none() && !self.has_dma_ended()).then_some(Step::Receive),
            State::Addressing { .. } | State::Sending if self.flags & (SB | ADD10 | ADDR) == 0 => {
                std::mem::take(&mut self.has_byte).then_some(Step::Send(self.registers[DR] as u8))
            }
            _ => None,
        }
    }

    /// Ends the step in hand.
    pub(super) fn finish(&mut self, context: &mut Context) {
        let ack = self.has(CR1, ACK);
        let earlier_ack = std::mem::replace(&mut self.earlier_ack, ack);
        let is_last = self.has(CR2, DMA | LAST) && self.rx_items_left == Some(1);
        self.has_acknowledged = !is_last && if self.has(CR1, POS) { earlier_ack } else { ack };
        if let Some(outcome) = self.link.finish(self.has_acknowledged, context) {
            self.take(outcome);
        }
    }

    fn take(&mut self, outcome: Outcome) {
        match (outcome, self.state) {
            (Outcome::Started, _) => {
                self.end_transfer(START, State::Addressing { flag: ADDR, is_read: false });
                self.flags |= SB;
            }
            (Outcome::Stopped, _) => self.end_transfer(STOP, State::Idle),
            (Outcome::Sent { is_acknowledged: false }, _) => (self.state, self.flags) = (State::Ended, self.flags | AF),
            (Outcome::Sent { .. }, State::Addressing { flag, is_read }) => {
                self.flags |= flag;
                if flag == ADDR {
                    self.state = if is_read { State::Receiving } else { State::Sending };
                }
            }
            (Outcome::Sent { .. }, _) => self.flags |= if self.has_byte { 0 } else { BTF },
            (Outcome::Received(byte), _) => self.receive(byte),
        }
    }
}
