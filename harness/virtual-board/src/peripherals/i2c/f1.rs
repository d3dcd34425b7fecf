//! The I2C of the F1 and F4, after RM0090's section 27. Software leads it through each step, and it stretches SCL
//! whenever it has to wait.

use super::link::{Link, Outcome, Step, header_bits, pull_up};
use crate::error::{Access, Refusal, forbidden, only};
use crate::peripherals::interface::{Context, Peripheral, Version};
use crate::peripherals::pacing::{DmaRequests, RX, TX};

pub const F1: Version = Version::new("CR1 CR2 OAR1 OAR2 DR SR1 SR2 CCR TRISE", |_| Box::new(I2c::new()));
pub const F4: Version = Version { registers: "CR1 CR2 OAR1 OAR2 DR SR1 SR2 CCR TRISE FLTR", ..F1 };

const CR1: usize = 0;
const CR2: usize = 1;
const DR: usize = 4;
const SR1: usize = 5;
const SR2: usize = 6;
const CCR: usize = 7;
const TRISE: usize = 8;
/// The bits that each register keeps of a write.
const WRITABLE: [u32; 10] = [0xbffb, 0x1f3f, 0xc3ff, 0xff, 0xff, 0, 0, 0xcfff, 0x3f, 0x1f];

const ENABLE: u32 = 1;
/// SMBUS and ENPEC.
const SMBUS: u32 = (1 << 1) | (1 << 5);
const START: u32 = 1 << 8;
const STOP: u32 = 1 << 9;
const ACK: u32 = 1 << 10;
const POS: u32 = 1 << 11;
const RESET: u32 = 1 << 15;

const ERROR_INTERRUPT: u32 = 1 << 8;
const EVENT_INTERRUPT: u32 = 1 << 9;
const BUFFER_INTERRUPT: u32 = 1 << 10;
const DMA: u32 = 1 << 11;
const LAST: u32 = 1 << 12;

const SB: u32 = 1;
const ADDR: u32 = 1 << 1;
const BTF: u32 = 1 << 2;
const ADD10: u32 = 1 << 3;
const RXNE: u32 = 1 << 6;
const TXE: u32 = 1 << 7;
const AF: u32 = 1 << 10;

#[derive(Clone, Copy, PartialEq)]
enum State {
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

struct I2c {
    registers: [u32; 10],
    state: State,
    link: Link,
    /// SR1 but for TXE, and what the last read of it showed. Some flags are cleared only once they have been seen.
    flags: u32,
    seen: u32,
    /// DR holds a byte that is still to be sent.
    has_byte: bool,
    /// A byte that waits in the shift register until DR has been read.
    waiting: Option<u8>,
    /// ACK as it was when the previous byte ended. With POS, that is the one that counts.
    earlier_ack: bool,
    dma: DmaRequests,
    rx_items_left: Option<u32>,
}

impl I2c {
    fn new() -> Self {
        let mut registers = [0; 10];
        registers[TRISE] = 2;
        Self {
            registers,
            state: State::Idle,
            link: Link::default(),
            flags: 0,
            seen: 0,
            has_byte: false,
            waiting: None,
            earlier_ack: false,
            dma: DmaRequests::default(),
            rx_items_left: None,
        }
    }

    fn has(&self, register: usize, bits: u32) -> bool {
        self.registers[register] & bits == bits
    }

    fn status(&self) -> u32 {
        self.flags | if self.state == State::Sending && !self.has_byte { TXE } else { 0 }
    }

    /// Cycles of the bus to one of SCL.
    fn period(&self) -> u64 {
        let ccr = self.registers[CCR];
        u64::from(ccr & 0xfff).max(1) * [2, 2, 3, 25][ccr as usize >> 14]
    }

    /// Whether the stream that LAST refers to has so many items left.
    fn is_dma_at(&self, left: u32) -> bool {
        self.has(CR2, DMA | LAST) && self.rx_items_left == Some(left)
    }

    fn needs_dma(&self, direction: usize) -> bool {
        self.has(CR2, DMA) && self.flags & ADDR == 0 && self.status() & [RXNE, TXE][direction] != 0
    }

    fn next_step(&mut self) -> Option<Step> {
        match self.state {
            State::Idle => self.has(CR1, ENABLE | START).then_some(Step::Start),
            State::Receiving if self.flags & ADDR != 0 => None,
            _ if self.has(CR1, STOP) => Some(Step::Stop),
            _ if self.has(CR1, START) => Some(Step::Start),
            State::Receiving => (self.waiting.is_none() && !self.is_dma_at(0)).then_some(Step::Receive),
            State::Addressing { .. } | State::Sending if self.flags & (SB | ADD10 | ADDR) == 0 => {
                std::mem::take(&mut self.has_byte).then_some(Step::Send(self.registers[DR] as u8))
            }
            _ => None,
        }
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
            if !self.has(CR1, ENABLE) {
                self.registers[CR1] &= !(START | ACK | POS);
                (self.flags, self.has_byte, self.waiting) = (0, false, None);
            }
        }
        for direction in [RX, TX] {
            self.dma.ask(direction, self.needs_dma(direction), context);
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
            (Outcome::Received(byte), _) if self.flags & RXNE != 0 => {
                (self.waiting, self.flags) = (Some(byte), self.flags | BTF);
            }
            (Outcome::Received(byte), _) => (self.registers[DR], self.flags) = (byte.into(), self.flags | RXNE),
        }
    }

    /// A start or a stop has been sent. What has been received can still be read.
    fn end_transfer(&mut self, request: u32, state: State) {
        self.registers[CR1] &= !request;
        self.flags &= !(SB | ADD10 | if self.waiting.is_none() { BTF } else { 0 });
        (self.state, self.has_byte, self.rx_items_left) = (state, false, None);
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
                value = u32::from(self.state != State::Idle)
                    | (u32::from(self.link.is_busy) << 1)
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
        self.registers[register] = value & writable;
        match register {
            _ if self.has(CR1, RESET) => {
                *self = Self { dma: std::mem::take(&mut self.dma), ..Self::new() };
                self.registers[CR1] = RESET;
            }
            CR1 => pull_up(context),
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
        let ack = self.has(CR1, ACK);
        let earlier_ack = std::mem::replace(&mut self.earlier_ack, ack);
        let acknowledges = if self.has(CR1, POS) { earlier_ack } else { ack } && !self.is_dma_at(1);
        if let Some(outcome) = self.link.finish(acknowledges, context) {
            self.take(outcome);
        }
        self.proceed(context);
        if self.state == State::Ended { self.link.check_alone(context) } else { Ok(()) }
    }

    fn interrupts(&self) -> u32 {
        let events = SB | ADDR | BTF | ADD10 | if self.has(CR2, BUFFER_INTERRUPT) { RXNE | TXE } else { 0 };
        u32::from(self.has(CR2, EVENT_INTERRUPT) && self.status() & events != 0)
            | (u32::from(self.has(CR2, ERROR_INTERRUPT) && self.flags & AF != 0) << 1)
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
            if self.is_dma_at(0) {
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
