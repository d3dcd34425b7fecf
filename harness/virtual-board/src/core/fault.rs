//! When an interrupt's frame cannot be pushed, rsemu 0.0.7 sets the flags and runs the handler all
//! the same. Section B1.5.11 of the ARMv7-M Architecture Reference Manual has a BusFault arrive late
//! instead, on the same frame, with the interrupt left pending.

use super::Core;
use rsemu::core::{space::MemAttrs, value::Width};
use rsemu::cpu::arm::v7m::sys::{Exception, fsr};
use rsemu::cpu::arm::v7m::xpsr;

impl Core {
    /// After a step that may have entered an exception.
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
