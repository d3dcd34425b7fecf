//! The USART behind the board's serial port: 8N1, by polling or interrupt. The F4's and the F7's
//! differ in their layout and in how flags are cleared.

use super::{Access, NEVER, Refusal, Soc, Unit, gpio::Mode, only};
use crate::model::Family;
use std::collections::VecDeque;

// Status bits. Each but the first has its interrupt's enable bit in the same place of CR1.
const OVERRUN: u32 = 1 << 3;
const IDLE: u32 = 1 << 4;
const RECEIVED: u32 = 1 << 5;
const COMPLETE: u32 = 1 << 6;
const EMPTY: u32 = 1 << 7;

const RECEIVER: u32 = 1 << 2;
const TRANSMITTER: u32 = 1 << 3;
const OVERSAMPLE_8: u32 = 1 << 15;

/// Bytes on the line, and the speed at which they were sent.
#[derive(Default)]
pub struct Burst {
    pub bytes: Vec<u8>,
    pub baud: u32,
}

impl Burst {
    /// What a receiver at `baud` makes of them: more than 3 % off, it samples the wrong bits.
    pub fn heard_at(self, baud: u32) -> Vec<u8> {
        if u64::from(self.baud.abs_diff(baud)) * 100 <= u64::from(baud) * 3 {
            return self.bytes;
        }
        let sample = |byte: u8, bit: u64| {
            let sent = (2 * bit + 3) * u64::from(self.baud) / (2 * u64::from(baud.max(1)));
            (((u32::from(byte) << 1) | !0x1ff) >> sent.min(31)) as u8 & 1
        };
        // A stop bit out of place loses the framing, so that even a near miss spoils the byte.
        self.bytes.iter().map(|&byte| (0..8).fold(0, |heard, bit| heard | (sample(byte, bit) << bit)) ^ 0x80).collect()
    }
}

#[derive(Clone, Copy)]
enum Register {
    Status,
    Data,
    Baud,
    Control,
    /// CR2 and CR3, whose features we lack.
    Extra,
    Clear,
    Request,
}

pub struct Usart {
    control: u32,
    baud: u32,
    status: u32,
    /// The F4 clears some flags when the data register is read after the status.
    status_read: bool,
    received: u8,
    /// On their way in; the first arrives at `receive_at`. With none left, that is when the line counts as idle.
    incoming: VecDeque<u8>,
    receive_at: u64,
    waiting: u8,
    shifting: u8,
    sent_at: u64,
    outgoing: Vec<u8>,
}

impl Default for Usart {
    fn default() -> Self {
        Self {
            control: 0,
            baud: 0,
            status: EMPTY | COMPLETE,
            status_read: false,
            received: 0,
            incoming: VecDeque::new(),
            receive_at: NEVER,
            waiting: 0,
            shifting: 0,
            sent_at: NEVER,
            outgoing: Vec::new(),
        }
    }
}

impl Usart {
    pub fn next_event(&self) -> u64 {
        self.receive_at.min(self.sent_at)
    }

    pub fn interrupt(&self) -> bool {
        let overrun = if self.status & OVERRUN != 0 { RECEIVED } else { 0 };
        (self.status | overrun) & self.control & (IDLE | RECEIVED | COMPLETE | EMPTY) != 0
    }
}

impl Soc {
    /// There is one USART's model. On a board with two places for the adapter, it is where the clock is.
    pub(super) fn follow_serial(&mut self) {
        let is_clocked = |model| Unit::Usart.gate(model).is_some_and(|(bus, bits)| self.rcc.enabled(bus) & bits != 0);
        if let Some(other) = self.model.rewired.filter(|other| is_clocked(other) && !is_clocked(self.model)) {
            self.model = other;
        }
    }

    fn usart_register(&self, offset: u32) -> Access<Register> {
        Ok(match (self.model.family, offset) {
            (Family::F7, 0x00) | (Family::F1 | Family::F4, 0x0c) => Register::Control,
            (Family::F7, 0x04 | 0x08) | (Family::F1 | Family::F4, 0x10 | 0x14) => Register::Extra,
            (Family::F7, 0x0c) | (Family::F1 | Family::F4, 0x08) => Register::Baud,
            (Family::F7, 0x18) => Register::Request,
            (Family::F7, 0x1c) | (Family::F1 | Family::F4, 0x00) => Register::Status,
            (Family::F7, 0x20) => Register::Clear,
            (Family::F7, 0x24 | 0x28) | (Family::F1 | Family::F4, 0x04) => Register::Data,
            _ => return Err(Refusal::Register),
        })
    }

    fn usart_enable_bit(&self) -> u32 {
        if self.model.family == Family::F7 { 1 } else { 1 << 13 }
    }

    /// Whether the receiver or the transmitter runs.
    fn usart_runs(&self, half: u32) -> bool {
        let bits = half | self.usart_enable_bit();
        self.usart.control & bits == bits && self.usart.baud >= 16 && self.clocked(Unit::Usart)
    }

    fn cycles_per_bit(&self) -> u64 {
        let baud = self.usart.baud;
        let clocks = if self.usart.control & OVERSAMPLE_8 == 0 { baud } else { ((baud & !15) >> 1) | (baud & 7) };
        (u64::from(clocks) * self.rcc.apb_divider(usize::from(self.model.serial.base >= 0x4001_0000))).max(1)
    }

    fn usart_baud(&self) -> u32 {
        (self.rcc.core_hz() / self.cycles_per_bit()) as u32
    }

    pub(super) fn read_usart(&mut self, offset: u32) -> Access<u32> {
        let (register, f7) = (self.usart_register(offset)?, self.model.family == Family::F7);
        let usart = &mut self.usart;
        Ok(match register {
            Register::Control => usart.control,
            Register::Baud => usart.baud,
            Register::Status => {
                usart.status_read = true;
                // TEACK and REACK.
                let acknowledged = ((usart.control & TRANSMITTER) << 18) | ((usart.control & RECEIVER) << 20);
                usart.status | if f7 { acknowledged } else { 0 }
            }
            // The F7's TDR gives back what was written.
            Register::Data if offset == 0x28 => usart.waiting.into(),
            Register::Data => {
                let also = if std::mem::take(&mut usart.status_read) && !f7 { OVERRUN | IDLE } else { 0 };
                usart.status &= !(RECEIVED | also);
                self.reschedule();
                self.usart.received.into()
            }
            Register::Extra | Register::Clear | Register::Request => 0,
        })
    }

    pub(super) fn write_usart(&mut self, offset: u32, value: u32) -> Access {
        let (f7, low) = (self.model.family == Family::F7, value & 0xffff);
        match self.usart_register(offset)? {
            Register::Control => {
                // The F7 keeps the times of its RS-485 driver here, which do nothing without CR3.
                let value = if f7 { value & !0x03ff_0000 } else { low };
                let oversampling = if self.is_f1() { 0 } else { OVERSAMPLE_8 };
                self.usart.control = only(value, 0x1fc | oversampling | self.usart_enable_bit())?;
            }
            // The error interrupt may be on: this line has no errors to flag.
            Register::Extra => _ = only(if f7 { value } else { low }, u32::from(offset == 0x08 || offset == 0x14))?,
            Register::Baud if f7 && self.usart.control & self.usart_enable_bit() != 0 && low != self.usart.baud => {
                return Err(Refusal::Rule("the USART's BRR was changed while it ran; clear UE in CR1 first".into()));
            }
            Register::Baud => self.usart.baud = low,
            // The F7's RDR cannot be written.
            Register::Data if offset == 0x24 => {}
            Register::Request if only(value, 8)? != 0 => self.usart.status &= !RECEIVED,
            Register::Status if !f7 => self.usart.status &= value | !(RECEIVED | COMPLETE),
            Register::Clear => self.usart.status &= !(value & (OVERRUN | IDLE | COMPLETE)),
            Register::Data if self.usart_runs(TRANSMITTER) => {
                self.usart.waiting = value as u8;
                self.usart.status &= !(EMPTY | COMPLETE);
                if self.usart.sent_at == NEVER {
                    self.start_sending();
                }
            }
            Register::Request | Register::Status | Register::Data => {}
        }
        Ok(())
    }

    fn start_sending(&mut self) {
        self.usart.shifting = self.usart.waiting;
        self.usart.status |= EMPTY;
        self.usart.sent_at = self.now + 10 * self.cycles_per_bit();
    }

    pub(super) fn usart_events(&mut self) {
        let wiring = &self.model.serial;
        if self.usart.sent_at <= self.now {
            // With no terminal attached nobody takes the bytes, so their number is bounded.
            if self.pin_mode(wiring.tx) == Mode::Function(wiring.function) && self.usart.outgoing.len() < 1 << 16 {
                self.usart.outgoing.push(self.usart.shifting);
            }
            if self.usart.status & EMPTY == 0 {
                self.start_sending();
            } else {
                self.usart.status |= COMPLETE;
                self.usart.sent_at = NEVER;
            }
        }
        if self.usart.receive_at <= self.now {
            self.usart.receive_at = self.now + 10 * self.cycles_per_bit();
            let usart = &mut self.usart;
            match usart.incoming.pop_front() {
                Some(_) if usart.status & RECEIVED != 0 => usart.status |= OVERRUN,
                Some(byte) => (usart.received, usart.status) = (byte, usart.status | RECEIVED),
                None => (usart.receive_at, usart.status) = (NEVER, usart.status | IDLE),
            }
        }
    }

    /// Puts the host's bytes on the line to the receiver's pin.
    pub fn receive_serial(&mut self, burst: Burst) {
        let wiring = &self.model.serial;
        if !burst.bytes.is_empty()
            && self.usart_runs(RECEIVER)
            && self.pin_mode(wiring.rx) == if self.is_f1() { Mode::Input } else { Mode::Function(wiring.function) }
        {
            if self.usart.incoming.is_empty() {
                self.usart.receive_at = self.now + 10 * self.cycles_per_bit();
            }
            self.usart.incoming.extend(burst.heard_at(self.usart_baud()));
            self.reschedule();
        }
    }

    /// The bytes that have left the transmitter's pin since the last call.
    pub fn take_serial(&mut self) -> Burst {
        Burst { bytes: std::mem::take(&mut self.usart.outgoing), baud: self.usart_baud() }
    }
}
