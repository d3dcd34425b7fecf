//! How the F1's I2C shows a transfer in which it is the slave.

use super::I2c;
use super::bits::*;
use crate::error::{Access, unmodelled};
use crate::peripherals::i2c::address::Address;
use crate::peripherals::i2c::slave::{Event, Role, Stance};
use crate::peripherals::interface::Context;

impl I2c {
    pub(super) fn stance(&self) -> Stance {
        let (first, second) = (self.registers[OAR1] as u16, self.registers[OAR2] as u16);
        let (is_ten_bit, acknowledges) = (first >> 15 != 0, self.has(CR1, ENABLE | ACK));
        let number = if is_ten_bit { first & 0x3ff } else { (first >> 1) & 0x7f };
        Stance {
            first_address: acknowledges.then_some(Address { number, is_ten_bit }),
            second_address: (acknowledges && second & 1 != 0 && !is_ten_bit).then_some((second >> 1, 0)),
            takes_general_call: acknowledges && self.has(CR1, GENERAL_CALL),
            acknowledges_data: acknowledges,
            is_waiting: self.flags & ADDR != 0 || self.waiting.is_some(),
            byte: self.has_byte.then_some(self.registers[DR] as u8),
        }
    }

    pub(super) fn show(&mut self, event: Event, context: &Context) -> Access {
        match event {
            Event::Addressed(address) => {
                let which = match address {
                    Address { number: 0, is_ten_bit: false } => CALLED_GENERALLY,
                    _ if self.stance().first_address == Some(address) => 0,
                    _ => CALLED_SECOND,
                };
                self.registers[SR2] = which | if self.slave.role == Role::Transmitter { TRANSMITS } else { 0 };
                self.flags |= ADDR;
                if self.has(CR1, NO_STRETCH) {
                    let name = context.own.name;
                    return unmodelled(format!("the virtual board has no model of {name} as a slave with NOSTRETCH"));
                }
            }
            Event::Received(byte) => self.receive(byte),
            Event::Loaded => self.has_byte = false,
            Event::Sent { is_acknowledged: true } => self.flags |= if self.has_byte { 0 } else { BTF },
            Event::Sent { .. } => self.flags |= AF,
            Event::Ended { is_stop, was_addressed } => {
                self.registers[SR2] = 0;
                self.end_transfer(0, self.state);
                self.flags |= if is_stop && was_addressed { STOPF } else { 0 };
            }
        }
        Ok(())
    }
}
