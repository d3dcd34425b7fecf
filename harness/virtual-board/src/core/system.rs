//! Stores to the core's own registers. rsemu keeps those to itself, and drops the DWT's key and the
//! cache's enable bit, so they are picked out of the instruction stream.

use super::{Core, Outcome};
use rsemu::cpu::arm::v7m::sys::{DWT_CTRL, DWT_CYCCNT};

const DWT_LAR: u32 = 0xe000_1fb0;
const DWT_KEY: u32 = 0xc5ac_ce55;
const CCR: u32 = 0xe000_ed14;
const CCR_DATA_CACHE: u32 = 1 << 16;
const CCR_INSTRUCTION_CACHE: u32 = 1 << 17;

pub struct Store {
    address: u32,
    value: u32,
}

impl Core {
    /// The store, if the instruction at `pc` is a `str` to the system control space or the DWT.
    #[inline(always)]
    pub(super) fn system_store(&self, pc: u32, first: u16) -> Option<Store> {
        let reg = |bits: u16| self.cpu.reg(bits as u8);
        let (address, source) = if first & 0xf800 == 0x6000 {
            (reg((first >> 3) & 7).wrapping_add(u32::from((first >> 6) & 31) * 4), first & 7)
        } else if first & 0xfe00 == 0x5000 {
            (reg((first >> 3) & 7).wrapping_add(reg((first >> 6) & 7)), first & 7)
        } else if first & 0xff70 == 0xf840 {
            let second = self.memory.halfword(pc.wrapping_add(2));
            let offset = match (first & 0x80 != 0, (second >> 8) & 0xf) {
                (true, _) => u32::from(second & 0xfff),
                (_, 0) => reg(second & 15) << ((second >> 4) & 3),
                // The P and U bits: post-indexed, minus, plus.
                (_, mode) if mode & 4 == 0 => 0,
                (_, mode) if mode & 2 == 0 => u32::from(second & 0xff).wrapping_neg(),
                _ => u32::from(second & 0xff),
            };
            (reg(first & 15).wrapping_add(offset), second >> 12)
        } else {
            return None;
        };
        (address >> 16 == 0xe000).then(|| Store { address, value: reg(source) })
    }

    #[cold]
    pub(super) fn step_system_store(&mut self, store: Store) -> Outcome {
        let (control, count) = self.cpu.with_sys(|sys| (sys.dwt_ctrl, sys.dwt_cyccnt));
        let cycles = self.cpu.step();
        // Any other cost means that a condition failed, or that an exception came first.
        if cycles != 2 {
            return self.after_long_step(cycles);
        }
        let has_lock = self.cpu.config().cpuid == rsemu::cpu::arm::v7m::CPUID_CORTEX_M7;
        match store.address {
            DWT_LAR if has_lock => self.dwt_locked = store.value != DWT_KEY,
            DWT_CTRL | DWT_CYCCNT if self.dwt_locked => self.cpu.with_sys(|sys| {
                (sys.dwt_ctrl, sys.dwt_cyccnt) = (control, count);
                sys.tick_cyccnt(cycles);
            }),
            CCR if has_lock => {
                self.data_cache_on = store.value & CCR_DATA_CACHE != 0;
                self.cpu.with_sys(|sys| sys.ccr |= store.value & (CCR_DATA_CACHE | CCR_INSTRUCTION_CACHE));
            }
            _ => {}
        }
        if self.cpu.reset_requested() { Outcome::Reset } else { Outcome::Ran(cycles) }
    }
}
