//! The system control block (section B3.2).

use super::numbers::{BUS_FAULT, DEBUG_MONITOR, MEM_MANAGE, NMI, PEND_SV, SV_CALL, SYSTICK, Set, USAGE_FAULT};
use super::private_bus::Written;
use super::{Request, State, System};
use crate::config::{Config, Core};

pub const ACTLR: u32 = 0xe000_e008;
pub const ICSR: u32 = 0xe000_ed04;
const VTOR: u32 = 0xe000_ed08;
const AIRCR: u32 = 0xe000_ed0c;
const SCR: u32 = 0xe000_ed10;
const CCR: u32 = 0xe000_ed14;
const SHPR1: u32 = 0xe000_ed18;
const SHPR3: u32 = 0xe000_ed20;
const SHCSR: u32 = 0xe000_ed24;
const CFSR: u32 = 0xe000_ed28;
const HFSR: u32 = 0xe000_ed2c;
const MMFAR: u32 = 0xe000_ed34;
pub const BFAR: u32 = 0xe000_ed38;

// AIRCR.
const VECTCLRACTIVE: u32 = 2;
const SYSRESETREQ: u32 = 4;

// SCR.
pub const SLEEPONEXIT: u32 = 2;
pub const SLEEPDEEP: u32 = 4;
pub const SEVONPEND: u32 = 1 << 4;

// CCR.
pub const NONBASETHRDENA: u32 = 1;
pub const USERSETMPEND: u32 = 2;
const UNALIGN_TRP: u32 = 8;
const DIV_0_TRP: u32 = 1 << 4;
pub const BFHFNMIGN: u32 = 1 << 8;
pub const STKALIGN: u32 = 1 << 9;
const DC: u32 = 1 << 16;
const IC: u32 = 1 << 17;
const BP: u32 = 1 << 18;

// Bits of the ICSR and the SHCSR, each with its exception.
const SET_PENDING_BITS: [(u32, u32); 3] = [(26, SYSTICK), (28, PEND_SV), (31, NMI)];
const CLEAR_PENDING_BITS: [(u32, u32); 2] = [(25, SYSTICK), (27, PEND_SV)];
const ACTIVE_BITS: [(u32, u32); 7] =
    [(0, MEM_MANAGE), (1, BUS_FAULT), (3, USAGE_FAULT), (7, SV_CALL), (8, DEBUG_MONITOR), (10, PEND_SV), (11, SYSTICK)];
const PENDED_BITS: [(u32, u32); 4] = [(12, USAGE_FAULT), (13, MEM_MANAGE), (14, BUS_FAULT), (15, SV_CALL)];
const ENABLE_BITS: [(u32, u32); 3] = [(16, MEM_MANAGE), (17, BUS_FAULT), (18, USAGE_FAULT)];

pub struct ControlBlock {
    /// VTOR.
    pub vectors: u32,
    pub scr: u32,
    pub ccr: u32,
    /// Its bits are kept, but change no timing.
    actlr: u32,
}

impl ControlBlock {
    pub fn new(config: &Config) -> Self {
        let ccr = match config.core {
            // Before its revision 2, an M3 aligns frames only when asked to.
            Core::M3 if config.cpuid >> 20 & 0xf < 2 => 0,
            Core::M3 | Core::M4 => STKALIGN,
            Core::M7 => STKALIGN | BP,
        };
        Self { vectors: config.boot_alias, scr: 0, ccr, actlr: 0 }
    }
}

fn gather(bits: &[(u32, u32)], set: Set) -> u32 {
    bits.iter().map(|&(bit, number)| u32::from(set.has(number)) << bit).sum()
}

impl System {
    #[inline]
    pub fn traps_unaligned(&self) -> bool {
        self.control.ccr & UNALIGN_TRP != 0
    }

    #[inline]
    pub fn traps_division_by_zero(&self) -> bool {
        self.control.ccr & DIV_0_TRP != 0
    }

    /// CCR's IC and DC.
    #[inline]
    pub fn caches(&self) -> (bool, bool) {
        (self.control.ccr & IC != 0, self.control.ccr & DC != 0)
    }

    fn icsr(&self) -> u32 {
        // VECTPENDING heeds BASEPRI and FAULTMASK, but not PRIMASK.
        let (first, priority) = self.nvic.most_urgent(self.nvic.ready());
        let first = if priority < self.masked_priority() { first } else { 0 };
        let returns_to_base = self.nvic.active().all(|number| number == self.special.exception);
        gather(&SET_PENDING_BITS, self.nvic.pending())
            | u32::from(self.nvic.pending().interrupts != 0) << 22
            | first << 12
            | u32::from(returns_to_base) << 11
            | self.special.exception
    }

    pub(super) fn read_control_block(&self, address: u32) -> u32 {
        match address {
            ACTLR => self.control.actlr,
            ICSR => self.icsr(),
            VTOR => self.control.vectors,
            AIRCR => 0xfa05_0000 | self.nvic.grouping() << 8,
            SCR => self.control.scr,
            CCR => self.control.ccr,
            SHPR1..=SHPR3 => self.nvic.read_priorities(MEM_MANAGE + (address - SHPR1)),
            SHCSR => {
                gather(&ACTIVE_BITS, self.nvic.active())
                    | gather(&PENDED_BITS, self.nvic.pending())
                    | gather(&ENABLE_BITS, self.nvic.enabled())
            }
            CFSR => self.faults.configurable,
            HFSR => self.faults.hard,
            MMFAR => self.faults.protected_address,
            BFAR => self.faults.bus_address,
            _ => 0,
        }
    }

    pub(super) fn write_control_block(&mut self, address: u32, written: Written) -> Request {
        let core = self.config.core;
        match address {
            ACTLR => {
                let writable = match core {
                    Core::M3 => 7,
                    Core::M4 => 0x307,
                    Core::M7 => 0x1fff_fc04,
                };
                written.update(&mut self.control.actlr, writable);
            }
            ICSR => {
                for (bits, is_pending) in [(&CLEAR_PENDING_BITS[..], false), (&SET_PENDING_BITS[..], true)] {
                    for &(_, number) in bits.iter().filter(|(bit, _)| written.bits >> bit & 1 != 0) {
                        self.nvic.set_pending(number, is_pending);
                    }
                }
            }
            VTOR => written.update(&mut self.control.vectors, if core == Core::M3 { 0x3fff_ff80 } else { !0x7f }),
            AIRCR if written.bits >> 16 == 0x05fa => return self.write_aircr(written),
            SCR => written.update(&mut self.control.scr, SLEEPONEXIT | SLEEPDEEP | SEVONPEND),
            CCR => {
                let common = NONBASETHRDENA | USERSETMPEND | UNALIGN_TRP | DIV_0_TRP | BFHFNMIGN;
                written.update(&mut self.control.ccr, common | if core == Core::M7 { IC | DC } else { STKALIGN });
            }
            SHPR1..=SHPR3 => self.nvic.write_priorities(MEM_MANAGE + (address - SHPR1), written),
            SHCSR => {
                let value = written.over(self.read_control_block(SHCSR));
                let is_set = |bit: u32| value >> bit & 1 != 0;
                ACTIVE_BITS.iter().for_each(|&(bit, number)| self.nvic.set_active(number, is_set(bit)));
                PENDED_BITS.iter().for_each(|&(bit, number)| self.nvic.set_pending(number, is_set(bit)));
                ENABLE_BITS.iter().for_each(|&(bit, number)| self.nvic.set_enabled(number, is_set(bit)));
            }
            CFSR => self.faults.configurable &= !written.bits,
            HFSR => self.faults.hard &= !written.bits,
            MMFAR => written.update(&mut self.faults.protected_address, u32::MAX),
            BFAR => written.update(&mut self.faults.bus_address, u32::MAX),
            _ => {}
        }
        Request::Nothing
    }

    fn write_aircr(&mut self, written: Written) -> Request {
        self.nvic.set_grouping(written.over(self.nvic.grouping() << 8) >> 8 & 7);
        if written.bits & VECTCLRACTIVE != 0 && self.state == State::Halted {
            self.nvic.active().for_each(|number| self.nvic.set_active(number, false));
            self.special.exception = 0;
        }
        if written.bits & SYSRESETREQ != 0 { Request::SystemReset } else { Request::Nothing }
    }
}
