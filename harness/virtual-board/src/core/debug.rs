//! Halting debug, after chapter C1 of the ARMv7-M Architecture Reference Manual.

use super::{Core, Outcome};

const DFSR: u32 = 0xe000_ed30;
const DHCSR: u32 = 0xe000_edf0;
const DCRSR: u32 = 0xe000_edf4;
const DCRDR: u32 = 0xe000_edf8;
const DEMCR: u32 = 0xe000_edfc;

const C_DEBUGEN: u32 = 1;
const C_HALT: u32 = 2;
const C_STEP: u32 = 4;
const C_MASKINTS: u32 = 8;
const VC_CORERESET: u32 = 1;
const VC_HARDERR: u32 = 1 << 10;

// The causes of a halt, in DFSR.
const REQUEST: u32 = 1;
const BREAKPOINT: u32 = 2;
const VECTOR_CATCH: u32 = 8;

/// The debug registers. Only power-up clears them.
#[derive(Clone, Copy, Default)]
pub struct Debug {
    control: u32,
    catches: u32,
    causes: u32,
    data: u32,
    was_reset: bool,
}

impl Debug {
    pub fn halted(&self) -> bool {
        self.control & (C_DEBUGEN | C_HALT) == C_DEBUGEN | C_HALT
    }

    fn halt(&mut self, cause: u32) -> bool {
        if self.control & C_DEBUGEN != 0 {
            self.control |= C_HALT;
            self.causes |= cause;
        }
        self.halted()
    }

    pub(super) fn halt_on_breakpoint(&mut self) -> bool {
        self.halt(BREAKPOINT)
    }

    pub(super) fn halt_on_hard_fault(&mut self) -> bool {
        self.catches & VC_HARDERR != 0 && self.halt(VECTOR_CATCH)
    }

    pub(super) fn after_reset(mut self) -> Self {
        self.control &= !C_HALT;
        self.was_reset = true;
        if self.catches & VC_CORERESET != 0 {
            self.halt(VECTOR_CATCH);
        }
        self
    }
}

impl Core {
    /// A probe's read of the core's private bus.
    pub fn read_private(&mut self, address: u32) -> Option<u32> {
        Some(match address {
            DFSR => self.debug.causes,
            DHCSR => {
                let halted = self.debug.halted();
                let flags = [
                    (16, true),
                    (17, halted),
                    (18, !halted && self.cpu.is_asleep()),
                    (19, !halted && self.cpu.is_locked_up()),
                    (25, std::mem::take(&mut self.debug.was_reset)),
                ];
                flags.iter().fold(self.debug.control, |word, &(bit, set)| word | (u32::from(set) << bit))
            }
            DCRDR => self.debug.data,
            DEMCR => self.debug.catches | self.cpu.with_sys(|sys| sys.demcr),
            _ => self.cpu.with_sys(|sys| sys.read_word(address, true))?,
        })
    }

    /// A probe's write. True if the chip must now be reset.
    pub fn write_private(&mut self, address: u32, value: u32) -> bool {
        match address {
            DFSR => self.debug.causes &= !value,
            DHCSR if value >> 16 == 0xa05f => self.control(value & 0xf),
            DHCSR => {}
            DCRSR if self.debug.halted() => self.transfer((value & 0x7f) as u8, value & (1 << 16) != 0),
            DCRDR => self.debug.data = value,
            _ => {
                if address == DEMCR {
                    self.debug.catches = value & 0x7f1;
                }
                self.cpu.with_sys(|sys| sys.write_word(address, value));
            }
        }
        self.cpu.reset_requested()
    }

    fn control(&mut self, control: u32) {
        let was_halted = self.debug.halted();
        self.debug.control = control;
        if self.debug.halted() {
            self.debug.causes |= if was_halted { 0 } else { REQUEST };
        } else if was_halted && control & C_STEP != 0 {
            let mask = |sys: &mut rsemu::cpu::arm::v7m::sys::Sys| {
                let enabled = sys.enable;
                if control & C_MASKINTS != 0 {
                    // All below PendSV are faults, which the mask does not hold back.
                    sys.enable = Default::default();
                    sys.enable[0] = enabled[0] & 0x3fff;
                }
                enabled
            };
            let enabled = self.cpu.with_sys(mask);
            if !matches!(self.step(0), Outcome::Halted) {
                self.debug.halt(REQUEST);
            }
            self.cpu.with_sys(|sys| sys.enable = enabled);
        }
    }

    /// Moves one of the core's registers to or from DCRDR.
    fn transfer(&mut self, selector: u8, write: bool) {
        let (cpu, value) = (&self.cpu, self.debug.data);
        let mut regs = cpu.regs();
        if !write {
            let masks = [regs.primask.into(), regs.basepri, regs.faultmask.into(), regs.control as u8];
            self.debug.data = match selector {
                0..=15 => cpu.reg(selector),
                16 => regs.xpsr,
                17 => regs.msp,
                18 => regs.psp,
                20 => u32::from_le_bytes(masks),
                33 => cpu.fpscr(),
                64..=95 => cpu.s(selector - 64),
                _ => 0,
            };
            return;
        }
        self.last_pc = 1;
        match selector {
            0..=14 => return cpu.set_reg(selector, value),
            15 => return cpu.set_pc(value & !1),
            16 => return cpu.set_xpsr(value),
            17 => regs.msp = value,
            18 => regs.psp = value,
            20 => {
                let [primask, basepri, faultmask, control] = value.to_le_bytes();
                (regs.primask, regs.basepri) = (primask & 1 != 0, basepri);
                (regs.faultmask, regs.control) = (faultmask & 1 != 0, control.into());
            }
            33 => return cpu.set_fpscr(value),
            64..=95 => return cpu.set_s(selector - 64, value),
            _ => return,
        }
        cpu.set_regs(regs);
    }
}
