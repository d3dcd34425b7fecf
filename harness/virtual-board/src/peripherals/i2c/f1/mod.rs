//! The I2C of the F1 and F4, after RM0090's section 27. Software leads it through each step, and it stretches SCL
//! whenever it has to wait.

mod as_master;
mod as_slave;
mod bits;

use super::address::header_bits;
use super::link::{Link, is_shared_with, pull_up};
use super::slave::{Role, Slave};
use crate::error::{Access, Refusal, forbidden, only};
use crate::peripherals::interface::{BusStep, Connections, Context, I2cStep as Step, Peripheral, Version};
use crate::peripherals::pacing::{DmaRequests, RX, TX};
use bits::*;
use std::mem::take;

pub const F1: Version = Version::new("CR1 CR2 OAR1 OAR2 DR SR1 SR2 CCR TRISE", |_| Box::new(I2c::new()));
pub const F4: Version = Version { registers: "CR1 CR2 OAR1 OAR2 DR SR1 SR2 CCR TRISE FLTR", ..F1 };

/// What it does as a master.
#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Idle,
    /// It waits for a byte of the address, or sends one. The flag is the one that an acknowledgement sets.
    Addressing {
        flag: u32,
        is_read: bool,
    },
    Sending,
    Receiving,
    /// Only a start or a stop can follow.
    Ended,
}

#[derive(Default)]
struct I2c {
    registers: [u32; 10],
    state: State,
    link: Link,
    slave: Slave,
    /// SR1 but for TXE, and what the last read of it showed. Some flags are cleared only once they have been seen.
    flags: u32,
    seen: u32,
    /// DR holds a byte that is still to be sent.
    has_byte: bool,
    /// A byte that waits in the shift register until DR has been read.
    waiting: Option<u8>,
    /// ACK as it was when the previous byte ended. With POS, that is the one that counts.
    earlier_ack: bool,
    /// Whether the last byte that it received as a master was acknowledged.
    has_acknowledged: bool,
    dma: DmaRequests,
    rx_items_left: Option<u32>,
}

impl I2c {
    fn new() -> Self {
        let mut registers = [0; 10];
        registers[TRISE] = 2;
        Self { registers, ..Self::default() }
    }

    fn has(&self, register: usize, bits: u32) -> bool {
        self.registers[register] & bits == bits
    }

    fn status(&self) -> u32 {
        let is_sending = self.state == State::Sending || self.slave.role == Role::Transmitter;
        self.flags | if is_sending && !self.has_byte { TXE } else { 0 }
    }

    fn needs_dma(&self, direction: usize) -> bool {
        self.has(CR2, DMA) && self.flags & ADDR == 0 && self.status() & [RXNE, TXE][direction] != 0
    }

    /// Does what a change has made possible.
    fn proceed(&mut self, context: &mut Context) {
        if self.link.is_free()
            && let Some(step) = self.next_step()
        {
            self.link.begin(step, self.period(), context);
        }
        // Turning it off takes effect once the transfer has ended.
        if !self.link.is_busy {
            self.registers[CR1] &= !STOP;
            if !self.has(CR1, ENABLE) && self.slave.role == Role::Unaddressed {
                self.registers[CR1] &= !(START | ACK | POS);
                (self.flags, self.has_byte, self.waiting) = (0, false, None);
            }
        }
        self.slave.answer(&self.stance(), context);
        for direction in [RX, TX] {
            self.dma.ask(direction, self.needs_dma(direction), context);
        }
    }

    /// A start or a stop has been sent. What has been received can still be read.
    fn end_transfer(&mut self, request: u32, state: State) {
        self.registers[CR1] &= !request;
        self.flags &= !(SB | ADD10 | if self.waiting.is_none() { BTF } else { 0 });
        (self.state, self.has_byte, self.rx_items_left) = (state, false, None);
    }

    fn receive(&mut self, byte: u8) {
        if self.flags & RXNE == 0 {
            (self.registers[DR], self.flags) = (byte.into(), self.flags | RXNE);
        } else {
            (self.waiting, self.flags) = (Some(byte), self.flags | BTF);
        }
    }

    fn read_data(&mut self) {
        if self.flags & RXNE != 0 {
            self.dma.moved(RX);
        }
        self.flags &= !BTF;
        match self.waiting.take() {
            Some(byte) => self.registers[DR] = byte.into(),
            None => self.flags &= !RXNE,
        }
    }

    fn write_data(&mut self, byte: u8) {
        let cleared = self.seen & self.flags & (SB | ADD10);
        if cleared != 0 {
            let is_read = cleared == SB && byte & 1 != 0;
            let is_header = cleared == SB && !is_read && header_bits(byte).is_some();
            self.state = State::Addressing { flag: if is_header { ADD10 } else { ADDR }, is_read };
        }
        self.flags &= !(cleared | BTF | RXNE);
        (self.seen, self.has_byte, self.waiting) = (self.seen & !cleared, true, None);
        self.dma.moved(TX);
    }

    fn check_control(&self, context: &Context) -> Access {
        if self.has(CR1, ENABLE | START) && self.registers[CCR] & 0xfff == 0 {
            let name = context.own.name;
            return forbidden(format!("{name} starts a transfer with no rate for SCL; set {name}.CCR before PE"));
        }
        only(if self.has(CR1, ENABLE) { self.registers[CR1] } else { 0 }, !SMBUS).map(drop)
    }
}

impl Peripheral for I2c {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let register = offset as usize / 4;
        let mut value = *self.registers.get(register).ok_or(Refusal::Register)?;
        match register {
            DR => {
                self.read_data();
                self.proceed(context);
            }
            SR1 => (value, self.seen) = (self.status(), self.flags),
            SR2 => {
                // MSL, BUSY and TRA.
                value |= u32::from(self.state != State::Idle)
                    | (u32::from(self.link.is_busy || self.slave.is_busy) << 1)
                    | (u32::from(self.state == State::Sending) << 2);
                if self.seen & self.flags & ADDR != 0 {
                    (self.seen, self.flags) = (self.seen & !ADDR, self.flags & !ADDR);
                    // A device that has been addressed for reading has the line, so one byte comes in any case.
                    if self.state == State::Receiving && self.link.is_free() {
                        self.link.begin(Step::Receive, self.period(), context);
                    }
                    self.proceed(context);
                }
            }
            _ => {}
        }
        Ok(value)
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        match offset as usize / 4 {
            DR => self.flags & (RXNE | BTF) == 0,
            SR1 => self.seen == self.flags,
            SR2 => self.seen & self.flags & ADDR == 0,
            _ => true,
        }
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let register = offset as usize / 4;
        let writable = *WRITABLE.get(register).ok_or(Refusal::Register)?;
        self.registers[register] = (self.registers[register] & !writable) | (value & writable);
        match register {
            _ if self.has(CR1, RESET) => {
                self.slave.reset();
                *self = Self { dma: take(&mut self.dma), slave: take(&mut self.slave), ..Self::new() };
                self.registers[CR1] = RESET;
            }
            CR1 => {
                self.flags &= !(self.seen & STOPF);
                self.seen &= !STOPF;
                pull_up(context);
            }
            DR => self.write_data(value as u8),
            SR1 => self.flags &= value | !AF,
            _ => {}
        }
        self.proceed(context);
        if register == CR1 { self.check_control(context) } else { Ok(()) }
    }

    fn next_event(&self) -> u64 {
        self.link.countdown.due()
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.finish(context);
        self.proceed(context);
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        let events = SB | ADDR | BTF | ADD10 | STOPF | if self.has(CR2, BUFFER_INTERRUPT) { RXNE | TXE } else { 0 };
        u32::from(self.has(CR2, EVENT_INTERRUPT) && self.status() & events != 0)
            | (u32::from(self.has(CR2, ERROR_INTERRUPT) && self.flags & AF != 0) << 1)
    }

    fn on_bus(&mut self, sender: &Connections, step: BusStep, context: &mut Context) -> Access {
        if !is_shared_with(sender, context) {
            return Ok(());
        }
        self.link.follow(step, context);
        let event = self.slave.follow(step, &self.stance(), context);
        let shown = event.map_or(Ok(()), |event| self.show(event, context));
        self.proceed(context);
        shown
    }

    fn wants_dma(&mut self, request: &str, _: &mut Context) -> bool {
        let direction = DmaRequests::direction(request);
        self.dma.offer(direction, self.needs_dma(direction))
    }

    fn on_dma(&mut self, request: &str, left: Option<u32>, context: &mut Context) -> Access {
        let direction = DmaRequests::direction(request);
        if direction == RX {
            self.rx_items_left = left;
            // The next byte had begun only in this same cycle.
            if self.has_dma_ended() {
                self.link.withdraw(Step::Receive);
            }
        }
        self.dma.answered(direction, self.needs_dma(direction), context);
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        self.link.countdown.follow_clock(context);
    }
}
