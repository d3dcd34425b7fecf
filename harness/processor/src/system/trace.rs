//! The ITM's stimulus ports (section C1.7), and the TPIU (section C1.10) that sends their packets out on the SWO pin.
//!
//! There are no timestamps, no synchronisation packets, no Manchester coding and no formatter. On silicon the set-up
//! outlasts a system reset. Here it does not, so that no image can lean on an earlier one.

use super::Master;
use super::private_bus::Written;
use std::ops::Range;

pub const PORTS: Range<u32> = 0xe000_0000..0xe000_0080;
pub const TER: u32 = 0xe000_0e00;
const TPR: u32 = 0xe000_0e40;
const TCR: u32 = 0xe000_0e80;
const LAR: u32 = 0xe000_0fb0;
pub const LSR: u32 = 0xe000_0fb4;
pub const ACPR: u32 = 0xe004_0010;
const SPPR: u32 = 0xe004_00f0;
pub const FFCR: u32 = 0xe004_0304;

const KEY: u32 = 0xc5ac_ce55;
const ITMENA: u32 = 1;
const BUSY: u32 = 1 << 23;
/// In SPPR: the pin works as a UART's.
const NRZ: u32 = 2;
const FORMATTER: u32 = 2;
const OVERFLOW_PACKET: u8 = 0x70;
/// An assumption: the bytes that may wait for the pin before a port says that it is full.
const FIFO_BYTES: u64 = 6;
/// Where nobody takes the bytes, no more than so many pile up.
const MOST_BYTES: usize = 1 << 16;

/// A byte on the SWO pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TraceByte {
    /// Part of a packet.
    pub value: u8,
    /// The core cycles to each of its bits.
    pub bit_cycles: u32,
}

pub struct Trace {
    enabled_ports: u32,
    privileged_ports: u32,
    control: u32,
    is_locked: bool,
    prescaler: u32,
    protocol: u32,
    formatter: u32,
    /// When the last byte will have left the pin.
    drained_at: u64,
    has_overflowed: bool,
    pub sent: Vec<TraceByte>,
}

impl Trace {
    pub fn new() -> Self {
        Self {
            enabled_ports: 0,
            privileged_ports: 0,
            control: 0,
            is_locked: true,
            prescaler: 0,
            protocol: 1,
            formatter: 0x102,
            drained_at: 0,
            has_overflowed: false,
            sent: Vec::new(),
        }
    }

    fn byte_cycles(&self) -> u64 {
        10 * u64::from(self.prescaler + 1)
    }

    fn is_full(&self, now: u64) -> bool {
        self.drained_at > now + FIFO_BYTES * self.byte_cycles()
    }

    /// Also tells whether a second read would give the same.
    pub fn read(&self, address: u32, now: u64) -> (u32, bool) {
        let value = match address {
            _ if PORTS.contains(&address) => return (u32::from(!self.is_full(now)), !self.is_full(now)),
            TCR if self.drained_at > now => return (self.control | BUSY, false),
            TCR => self.control,
            TER => self.enabled_ports,
            TPR => self.privileged_ports,
            LSR => 1 | u32::from(self.is_locked) << 1,
            ACPR => self.prescaler,
            SPPR => self.protocol,
            FFCR => self.formatter,
            _ => 0,
        };
        (value, true)
    }

    /// A write to any register but a port, while DEMCR has TRCENA.
    pub fn write(&mut self, address: u32, written: Written) {
        match address {
            LAR => self.is_locked = written.bits != KEY,
            TER | TPR | TCR if self.is_locked => {}
            TER => written.update(&mut self.enabled_ports, !0),
            TPR => written.update(&mut self.privileged_ports, 0xf),
            TCR => written.update(&mut self.control, 0x007f_0f1f),
            ACPR => written.update(&mut self.prescaler, 0x1fff),
            SPPR => written.update(&mut self.protocol, 3),
            FFCR => written.update(&mut self.formatter, 0x102),
            _ => {}
        }
    }

    /// A write of one, two or four bytes to a port, while DEMCR has TRCENA.
    pub fn stimulate(&mut self, address: u32, payload: &[u8], master: Master, now: u64) {
        let port = (address - PORTS.start) / 4;
        let is_barred = master == Master::Unprivileged && self.privileged_ports & 1 << (port / 8) != 0;
        if self.control & ITMENA == 0 || self.enabled_ports & 1 << port == 0 || is_barred {
            return;
        }
        if self.is_full(now) {
            // One packet tells of all that are lost in a row.
            if !std::mem::replace(&mut self.has_overflowed, true) {
                self.send(OVERFLOW_PACKET, now);
            }
            return;
        }
        self.has_overflowed = false;
        self.send((port << 3) as u8 | payload.len().min(3) as u8, now);
        payload.iter().for_each(|&byte| self.send(byte, now));
    }

    fn send(&mut self, value: u8, now: u64) {
        self.drained_at = self.drained_at.max(now) + self.byte_cycles();
        if self.protocol == NRZ && self.formatter & FORMATTER == 0 && self.sent.len() < MOST_BYTES {
            self.sent.push(TraceByte { value, bit_cycles: self.prescaler + 1 });
        }
    }
}
