//! The I2C of the F7, after RM0410. It sends the address by itself, and counts the bytes.

mod as_master;
mod as_slave;
mod bits;

use super::link::{Link, is_shared_with, pull_up};
use super::slave::{Role, Slave};
use crate::error::{Access, Refusal, only};
use crate::peripherals::interface::{BusStep, Connections, Context, Peripheral, Version};
use crate::peripherals::pacing::{DmaRequests, RX, TX};
use bits::*;
use std::mem::take;

pub const F7: Version =
    Version::new("CR1 CR2 OAR1 OAR2 TIMINGR TIMEOUTR ISR ICR PECR RXDR TXDR", |_| Box::new(I2c::default()));

/// What it does as a master.
#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Idle,
    /// So many steps of the start and the address have begun.
    Addressing(usize),
    Sending,
    Receiving,
    Stopping,
}

#[derive(Default)]
struct I2c {
    registers: [u32; 11],
    state: State,
    link: Link,
    slave: Slave,
    /// It has been addressed since the last stop.
    is_involved: bool,
    /// The flags of ISR that do not follow from the rest.
    flags: u32,
    /// The bytes of NBYTES that have not begun.
    left: u32,
    /// TXDR holds a byte that is still to be sent.
    has_byte: bool,
    /// A byte that waits in the shift register until RXDR has been read.
    waiting: Option<u8>,
    dma: DmaRequests,
}

impl I2c {
    fn has(&self, register: usize, bits: u32) -> bool {
        self.registers[register] & bits == bits
    }

    fn byte_count(&self) -> u32 {
        (self.registers[CR2] >> 16) & 0xff
    }

    fn status(&self) -> u32 {
        let is_wanted = (self.state == State::Sending && self.left > 0)
            || (self.slave.role == Role::Transmitter && self.flags & ADDR == 0);
        let room = if self.has_byte { 0 } else { TXE | if is_wanted { TXIS } else { 0 } };
        self.registers[ISR] | self.flags | room | (u32::from(self.link.is_busy || self.slave.is_busy) << 15)
    }

    fn needs_dma(&self, direction: usize) -> bool {
        self.has(CR1, DMA[direction]) && self.status() & [RXNE, TXIS][direction] != 0
    }

    fn receive(&mut self, byte: u8) {
        if self.flags & RXNE == 0 {
            (self.registers[RXDR], self.flags) = (byte.into(), self.flags | RXNE);
        } else {
            self.waiting = Some(byte);
        }
    }

    /// Does what a change has made possible.
    fn proceed(&mut self, context: &mut Context) {
        if !self.has(CR1, ENABLE) {
            self.slave.reset();
            let (dma, slave) = (take(&mut self.dma), take(&mut self.slave));
            *self = Self { registers: self.registers, dma, slave, ..Self::default() };
            self.registers[CR2] &= !(START | STOP | NACK);
        }
        if self.link.is_free()
            && let Some(step) = self.next_step()
        {
            self.link.begin(step, self.period(context), context);
        }
        if !self.link.is_busy {
            self.registers[CR2] &= !STOP;
        }
        self.slave.answer(&self.stance(), context);
        for direction in [RX, TX] {
            self.dma.ask(direction, self.needs_dma(direction), context);
        }
    }
}

impl Peripheral for I2c {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let register = offset as usize / 4;
        let value = *self.registers.get(register).ok_or(Refusal::Register)?;
        if register == RXDR && self.flags & RXNE != 0 {
            match self.waiting.take() {
                Some(byte) => self.registers[RXDR] = byte.into(),
                None => self.flags &= !RXNE,
            }
            self.dma.moved(RX);
            self.proceed(context);
        }
        Ok(if register == ISR { self.status() } else { value })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        offset as usize / 4 != RXDR || self.flags & RXNE == 0
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let register = offset as usize / 4;
        let writable = *WRITABLE.get(register).ok_or(Refusal::Register)?;
        // Writing zero to these has no effect.
        let kept = !writable | if register == CR2 { START | STOP | NACK } else { 0 };
        self.registers[register] = (self.registers[register] & kept) | (value & writable);
        match register {
            CR1 => pull_up(context),
            CR2 if self.flags & TCR != 0 && self.byte_count() > 0 => {
                (self.left, self.flags) = (self.byte_count(), self.flags & !TCR);
            }
            ISR => self.has_byte &= value & TXE == 0,
            ICR => {
                self.flags &= !(value & (ADDR | NACKF | STOPF));
                self.registers[CR2] &= if value & ADDR == 0 { !0 } else { !START };
            }
            TXDR if !self.has_byte => {
                (self.registers[TXDR], self.has_byte) = (value & 0xff, true);
                self.dma.moved(TX);
            }
            _ => {}
        }
        self.proceed(context);
        match register {
            CR1 if self.has(CR1, ENABLE) => only(value, !SMBUS).map(drop),
            TIMEOUTR => only(value, !TIMEOUTS).map(drop),
            _ => Ok(()),
        }
    }

    fn next_event(&self) -> u64 {
        self.link.countdown.due()
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.finish(context);
        self.proceed(context);
        Ok(())
    }

    /// Nothing on this bus can cause the errors that raise its second interrupt.
    fn interrupts(&self) -> u32 {
        let status = self.status();
        u32::from((status | ((status & TCR) >> 1)) & self.registers[CR1] & 0x7e != 0)
    }

    fn on_bus(&mut self, sender: &Connections, step: BusStep, context: &mut Context) -> Access {
        if !self.has(CR1, ENABLE) || !is_shared_with(sender, context) {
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

    fn on_dma(&mut self, request: &str, _: Option<u32>, context: &mut Context) -> Access {
        let direction = DmaRequests::direction(request);
        self.dma.answered(direction, self.needs_dma(direction), context);
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        self.link.countdown.follow_clock(context);
    }
}
