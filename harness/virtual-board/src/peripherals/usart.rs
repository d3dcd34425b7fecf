//! A USART: 8N1, by polling or interrupt. The F7's differs from the others in its layout and in how flags are cleared.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal, forbidden, only};
use crate::parts::SerialWiring;
use crate::pins::Pin;
use crate::time::NEVER;
use std::collections::VecDeque;

/// It cannot oversample by 8.
pub const F1: Version = Version::new("SR DR BRR CR1 CR2 CR3 GTPR", |_| Usart::create(Layout::StatusAndData, 0));
pub const F4: Version = Version { create: |_| Usart::create(Layout::StatusAndData, OVERSAMPLE_8), ..F1 };
pub const F7: Version = Version::new("CR1 CR2 CR3 BRR GTPR RTOR RQR ISR ICR RDR TDR", |_| {
    Usart::create(Layout::ClearRegister, OVERSAMPLE_8)
});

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// With SR and DR. Reading the two, or writing zeros to SR, clears the flags.
    StatusAndData,
    /// With ISR, RDR and TDR. Writing ones to ICR clears the flags.
    ClearRegister,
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

impl Layout {
    fn register(self, offset: u32) -> Access<Register> {
        use Layout::*;
        Ok(match (self, offset) {
            (ClearRegister, 0x00) | (StatusAndData, 0x0c) => Register::Control,
            (ClearRegister, 0x04 | 0x08) | (StatusAndData, 0x10 | 0x14) => Register::Extra,
            (ClearRegister, 0x0c) | (StatusAndData, 0x08) => Register::Baud,
            (ClearRegister, 0x18) => Register::Request,
            (ClearRegister, 0x1c) | (StatusAndData, 0x00) => Register::Status,
            (ClearRegister, 0x20) => Register::Clear,
            (ClearRegister, 0x24 | 0x28) | (StatusAndData, 0x04) => Register::Data,
            _ => return Err(Refusal::Register),
        })
    }

    /// UE, in CR1.
    fn enable_bit(self) -> u32 {
        if self == Layout::ClearRegister { 1 } else { 1 << 13 }
    }
}

pub struct Usart {
    layout: Layout,
    /// OVER8, if it has that bit.
    oversampling_bit: u32,
    control: u32,
    baud: u32,
    status: u32,
    /// The status has been read since the data last was.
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

/// Whether a signal is routed to the pin of the board's serial adapter that `pin_of` picks.
fn reaches_adapter(signal: &str, pin_of: fn(&SerialWiring) -> Pin, context: &Context) -> bool {
    let pins =
        if signal == "TX" { context.output_pins(signal) } else { context.input_pin(signal).into_iter().collect() };
    context.circuit.wiring.serial.iter().any(|wiring| pins.contains(pin_of(wiring)))
}

impl Usart {
    fn create(layout: Layout, oversampling_bit: u32) -> Box<dyn Peripheral> {
        Box::new(Self {
            layout,
            oversampling_bit,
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
        })
    }

    /// Whether the receiver or the transmitter runs.
    fn runs(&self, half: u32, context: &Context) -> bool {
        let bits = half | self.layout.enable_bit();
        self.control & bits == bits && self.baud >= 16 && context.is_clocked()
    }

    fn cycles_per_bit(&self, context: &Context) -> u64 {
        let baud = self.baud;
        let clocks = if self.control & OVERSAMPLE_8 == 0 { baud } else { ((baud & !15) >> 1) | (baud & 7) };
        (u64::from(clocks) * context.bus_divider()).max(1)
    }

    fn baud_rate(&self, context: &Context) -> u32 {
        (context.clocks.core_hz / self.cycles_per_bit(context)) as u32
    }

    /// When a byte that starts now will have ended.
    fn end_of_frame(&self, context: &Context) -> u64 {
        context.now + 10 * self.cycles_per_bit(context)
    }

    fn start_sending(&mut self, context: &Context) {
        self.shifting = self.waiting;
        self.status |= EMPTY;
        self.sent_at = self.end_of_frame(context);
    }

    fn finish_sending(&mut self, context: &Context) {
        // With no terminal attached nobody takes the bytes, so their number is bounded.
        if reaches_adapter("TX", |wiring| wiring.tx, context) && self.outgoing.len() < 1 << 16 {
            self.outgoing.push(self.shifting);
        }
        if self.status & EMPTY == 0 {
            self.start_sending(context);
        } else {
            self.status |= COMPLETE;
            self.sent_at = NEVER;
        }
    }

    fn finish_receiving(&mut self, context: &Context) {
        self.receive_at = self.end_of_frame(context);
        match self.incoming.pop_front() {
            Some(_) if self.status & RECEIVED != 0 => self.status |= OVERRUN,
            Some(byte) => {
                self.received = byte;
                self.status |= RECEIVED;
            }
            None => {
                self.receive_at = NEVER;
                self.status |= IDLE;
            }
        }
    }

    /// Puts the host's bytes on the line to the receiver's pin.
    pub fn receive(&mut self, burst: Burst, context: &Context) {
        if !burst.bytes.is_empty() && self.runs(RECEIVER, context) && reaches_adapter("RX", |wiring| wiring.rx, context)
        {
            if self.incoming.is_empty() {
                self.receive_at = self.end_of_frame(context);
            }
            self.incoming.extend(burst.heard_at(self.baud_rate(context)));
        }
    }

    /// The bytes that have left the transmitter's pin since the last call.
    pub fn take_sent(&mut self, context: &Context) -> Burst {
        Burst { bytes: std::mem::take(&mut self.outgoing), baud: self.baud_rate(context) }
    }
}

impl Peripheral for Usart {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        let has_clear_register = self.layout == Layout::ClearRegister;
        Ok(match self.layout.register(offset)? {
            Register::Control => self.control,
            Register::Baud => self.baud,
            Register::Status => {
                self.status_read = true;
                // TEACK and REACK.
                let acknowledged = ((self.control & TRANSMITTER) << 18) | ((self.control & RECEIVER) << 20);
                self.status | if has_clear_register { acknowledged } else { 0 }
            }
            // TDR gives back what was written.
            Register::Data if offset == 0x28 => self.waiting.into(),
            Register::Data => {
                let clears_more = std::mem::take(&mut self.status_read) && !has_clear_register;
                self.status &= !(RECEIVED | if clears_more { OVERRUN | IDLE } else { 0 });
                self.received.into()
            }
            Register::Extra | Register::Clear | Register::Request => 0,
        })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        !matches!(self.layout.register(offset), Ok(Register::Data))
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let has_clear_register = self.layout == Layout::ClearRegister;
        let enable = self.layout.enable_bit();
        // The registers of the older layout have 16 bits.
        let value = if has_clear_register { value } else { value & 0xffff };
        match self.layout.register(offset)? {
            // The upper half has the times of an RS-485 driver, which do nothing without CR3.
            Register::Control => self.control = only(value & !0x03ff_0000, 0x1fc | self.oversampling_bit | enable)?,
            // The error interrupt may be on: this line has no errors to flag.
            Register::Extra => _ = only(value, u32::from(offset == 0x08 || offset == 0x14))?,
            Register::Baud if has_clear_register && self.control & enable != 0 && value & 0xffff != self.baud => {
                return forbidden("the USART's BRR was changed while it ran; clear UE in CR1 first");
            }
            Register::Baud => self.baud = value & 0xffff,
            // RDR cannot be written.
            Register::Data if offset == 0x24 => {}
            Register::Request if only(value, 8)? != 0 => self.status &= !RECEIVED,
            Register::Status if !has_clear_register => self.status &= value | !(RECEIVED | COMPLETE),
            Register::Clear => self.status &= !(value & (OVERRUN | IDLE | COMPLETE)),
            Register::Data if self.runs(TRANSMITTER, context) => {
                self.waiting = value as u8;
                self.status &= !(EMPTY | COMPLETE);
                if self.sent_at == NEVER {
                    self.start_sending(context);
                }
            }
            Register::Request | Register::Status | Register::Data => {}
        }
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.receive_at.min(self.sent_at)
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        if self.sent_at <= context.now {
            self.finish_sending(context);
        }
        if self.receive_at <= context.now {
            self.finish_receiving(context);
        }
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        let overrun = if self.status & OVERRUN != 0 { RECEIVED } else { 0 };
        ((self.status | overrun) & self.control & (IDLE | RECEIVED | COMPLETE | EMPTY) != 0).into()
    }
}
