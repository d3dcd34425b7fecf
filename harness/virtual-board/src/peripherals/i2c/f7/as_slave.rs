//! How the F7's I2C shows a transfer in which it is the slave.

use super::I2c;
use super::bits::*;
use crate::error::{Access, unmodelled};
use crate::peripherals::i2c::address::Address;
use crate::peripherals::i2c::slave::{Event, Role, Stance};
use crate::peripherals::interface::Context;

impl I2c {
    pub(super) fn stance(&self) -> Stance {
        let (first, second) = (self.registers[OAR1] as u16, self.registers[OAR2] as u16);
        let is_ten_bit = first & (1 << 10) != 0;
        let number = if is_ten_bit { first & 0x3ff } else { (first >> 1) & 0x7f };
        Stance {
            first_address: (first >> 15 != 0).then_some(Address { number, is_ten_bit }),
            second_address: (second >> 15 != 0).then_some(((second >> 1) & 0x7f, u32::from(second >> 8) & 7)),
            takes_general_call: self.has(CR1, GENERAL_CALL),
            acknowledges_data: !self.has(CR2, NACK),
            is_waiting: self.flags & ADDR != 0 || self.waiting.is_some(),
            byte: self.has_byte.then_some(self.registers[TXDR] as u8),
        }
    }

    pub(super) fn show(&mut self, event: Event, context: &Context) -> Access {
        match event {
            Event::Addressed(Address { number, is_ten_bit }) => {
                // ADDCODE and DIR.
                let code = u32::from(if is_ten_bit { 0x78 | (number >> 8) } else { number });
                self.registers[ISR] = (code << 17) | (u32::from(self.slave.role == Role::Transmitter) << 16);
                self.registers[CR2] &= !NACK;
                (self.flags, self.is_involved) = (self.flags | ADDR, true);
                if self.registers[CR1] & (BYTE_CONTROL | NO_STRETCH) != 0 {
                    let name = context.own.name;
                    return unmodelled(format!(
                        "the virtual board has no model of {name} as a slave with SBC or NOSTRETCH"
                    ));
                }
            }
            Event::Received(byte) => {
                self.registers[CR2] &= !NACK;
                self.receive(byte);
            }
            Event::Loaded => self.has_byte = false,
            Event::Sent { is_acknowledged } => self.flags |= if is_acknowledged { 0 } else { NACKF },
            Event::Ended { is_stop, .. } => {
                if is_stop && std::mem::take(&mut self.is_involved) {
                    self.registers[CR2] &= !NACK;
                    self.flags |= STOPF;
                }
            }
        }
        Ok(())
    }
}
