//! Where rsemu 0.0.7's faults differ from those of the ARMv7-M Architecture Reference Manual.

use super::Core;
use rsemu::core::{space::MemAttrs, value::Width};
use rsemu::cpu::arm::v7m::sys::{Exception, fsr};
use rsemu::cpu::arm::v7m::xpsr;

impl Core {
    /// `BX` and `BLX` to an even address complete, and the fault comes at that address (section
    /// A2.3.1); rsemu faults on the branch. True if this was such a branch, and is now done.
    #[inline]
    pub(super) fn branch_out_of_thumb(&self, pc: u32, opcode: u16) -> bool {
        if opcode & 0xff07 != 0x4700 {
            return false;
        }
        let target = self.cpu.reg((opcode >> 3) as u8 & 15);
        // A return from an exception, and a branch with a condition, are left to rsemu.
        if target & 1 == 1 || target >> 28 == 15 || self.cpu.xpsr() & (xpsr::IT_MASK | xpsr::T) != xpsr::T {
            return false;
        }
        if opcode & 0x80 != 0 {
            self.cpu.set_reg(14, (pc + 2) | 1);
        }
        self.cpu.set_pc(target);
        self.cpu.set_xpsr(self.cpu.xpsr() & !xpsr::T);
        true
    }

    /// When an interrupt's frame cannot be pushed, rsemu sets the flags and runs the handler all the
    /// same. Section B1.5.11 has a BusFault arrive late instead, on the same frame.
    pub(super) fn derive_stacking_fault(&mut self) {
        let failed = self.cpu.with_sys(|sys| sys.cfsr & fsr::BF_STKERR != 0);
        if std::mem::replace(&mut self.stacking_failed, failed) || !failed {
            return;
        }
        let original = self.cpu.current_exception();
        if original == Exception::HARD_FAULT || original == Exception::NMI {
            return;
        }
        let derived = self.cpu.with_sys(|sys| {
            let bus_fault = Exception::BUS_FAULT;
            let derived =
                if sys.is_enabled(bus_fault) && original != bus_fault { bus_fault } else { Exception::HARD_FAULT };
            if derived == bus_fault {
                sys.hfsr &= !fsr::HF_FORCED;
            }
            // The more urgent of the two runs, and the other waits.
            let first = sys.priority_of(derived) < sys.priority_of(original);
            let (runs, waits) = if first { (derived, original) } else { (original, derived) };
            sys.set_active(waits, false);
            sys.set_pending(waits, true);
            sys.set_active(runs, true);
            runs
        });
        let slot = self.cpu.vtor().wrapping_add(4 * u32::from(derived.0));
        let vector = self.cpu.space().and_then(|space| space.read(slot.into(), Width::U32, MemAttrs::DEBUG).ok());
        self.cpu.set_xpsr((self.cpu.xpsr() & !xpsr::EXCEPTION) | u32::from(derived.0));
        self.cpu.set_pc(vector.unwrap_or(0) as u32 & !1);
    }
}
