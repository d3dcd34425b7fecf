//! The I2C of the F7, after RM0410. It sends the address by itself, and counts the bytes.

use super::link::{Link, Outcome, Step, pull_up};
use crate::error::{Access, Refusal, only};
use crate::peripherals::interface::{Context, Peripheral, Version};
use crate::peripherals::pacing::{DmaRequests, RX, TX};

pub const F7: Version =
    Version::new("CR1 CR2 OAR1 OAR2 TIMINGR TIMEOUTR ISR ICR PECR RXDR TXDR", |_| Box::new(I2c::default()));

const CR1: usize = 0;
const CR2: usize = 1;
const TIMINGR: usize = 4;
const TIMEOUTR: usize = 5;
const ISR: usize = 6;
const ICR: usize = 7;
const RXDR: usize = 9;
const TXDR: usize = 10;
/// The bits that each register keeps of a write.
const WRITABLE: [u32; 11] = [0xff_dfff, 0x3ff_ffff, 0x87ff, 0x87fe, 0xf0ff_ffff, 0x8fff_9fff, 0, 0, 0, 0, 0];

const ENABLE: u32 = 1;
const NO_ANALOG_FILTER: u32 = 1 << 12;
/// RXDMAEN and TXDMAEN.
const DMA: [u32; 2] = [1 << 15, 1 << 14];
/// SMBHEN, SMBDEN, ALERTEN and PECEN.
const SMBUS: u32 = 15 << 20;
/// TIMOUTEN and TEXTEN.
const TIMEOUTS: u32 = (1 << 15) | (1 << 31);

const READ: u32 = 1 << 10;
const TEN_BIT: u32 = 1 << 11;
const HEADER_ONLY: u32 = 1 << 12;
const START: u32 = 1 << 13;
const STOP: u32 = 1 << 14;
const NACK: u32 = 1 << 15;
const RELOAD: u32 = 1 << 24;
const AUTOEND: u32 = 1 << 25;

// From TXIS to TC, each flag has its interrupt's enable bit in the same place in CR1.
const TXE: u32 = 1;
const TXIS: u32 = 1 << 1;
const RXNE: u32 = 1 << 2;
const ADDR: u32 = 1 << 3;
const NACKF: u32 = 1 << 4;
const STOPF: u32 = 1 << 5;
const TC: u32 = 1 << 6;
const TCR: u32 = 1 << 7;

/// The least delay of the analog filter, which is 50 ns, as a rate.
const FILTER_HZ: u64 = 20_000_000;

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
        let is_wanted = self.state == State::Sending && self.left > 0;
        let room = if self.has_byte { 0 } else { TXE | if is_wanted { TXIS } else { 0 } };
        self.flags | room | (u32::from(self.link.is_busy) << 15)
    }

    /// Cycles of its own clock to one of SCL. Each edge is seen after the filters and two more cycles; the time that
    /// a real line takes to rise and fall is left out.
    fn period(&self, context: &Context) -> u64 {
        let field = |shift: u32, mask: u32| u64::from((self.registers[TIMINGR] >> shift) & mask);
        let prescaler = field(28, 15) + 1;
        let low = ((field(0, 0xff) + 1) * prescaler).max((field(16, 15) + field(20, 15) + 1) * prescaler + 1);
        let analog = if self.has(CR1, NO_ANALOG_FILTER) { 0 } else { context.kernel_hz().div_ceil(FILTER_HZ) };
        low + (field(8, 0xff) + 1) * prescaler + 2 * (2 + analog + u64::from((self.registers[CR1] >> 8) & 15))
    }

    fn needs_dma(&self, direction: usize) -> bool {
        self.has(CR1, DMA[direction]) && self.status() & [RXNE, TXIS][direction] != 0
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

    fn next_step(&mut self) -> Option<Step> {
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
            State::Idle if self.has(CR2, START) => (Step::Start, State::Addressing(1)),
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

    /// Does what a change has made possible.
    fn proceed(&mut self, context: &mut Context) {
        if !self.has(CR1, ENABLE) {
            *self = Self { registers: self.registers, dma: std::mem::take(&mut self.dma), ..Self::default() };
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
        for direction in [RX, TX] {
            self.dma.ask(direction, self.needs_dma(direction), context);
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
            Outcome::Received(byte) if self.flags & RXNE != 0 => self.waiting = Some(byte),
            Outcome::Received(byte) => (self.registers[RXDR], self.flags) = (byte.into(), self.flags | RXNE),
            Outcome::Stopped => {
                self.registers[CR2] &= !(STOP | NACK);
                (self.state, self.flags) = (State::Idle, self.flags | STOPF);
            }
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
        let acknowledges = (self.left > 0 || self.has(CR2, RELOAD)) && !self.has(CR2, STOP);
        if let Some(outcome) = self.link.finish(acknowledges, context) {
            self.take(outcome);
        }
        self.proceed(context);
        if self.flags & NACKF != 0 { self.link.check_alone(context) } else { Ok(()) }
    }

    /// Nothing on this bus can cause the errors that raise its second interrupt.
    fn interrupts(&self) -> u32 {
        let status = self.status();
        u32::from((status | ((status & TCR) >> 1)) & self.registers[CR1] & 0x7e != 0)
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
