//! rsemu 0.0.7 leaves the IT bits out of the xPSR that it stacks, so the rest of an interrupted
//! `IT` block would run unconditionally. We keep those bits, and put them back on return.

use rsemu::cpu::arm::v7m::{ArmV7m, xpsr::IT_MASK};

/// A place within an `IT` block, on one stack.
#[derive(Clone, Copy)]
struct Place {
    pc: u32,
    sp: u32,
    bits: u32,
}

#[derive(Default)]
pub struct IfThen {
    /// Whether the core may be within a block. Asking it before every step would be slow.
    watching: bool,
    /// Where the step under way began, if within a block.
    current: Option<Place>,
    interrupted: Vec<Place>,
}

impl IfThen {
    #[inline]
    pub fn before_step(&mut self, cpu: &ArmV7m, pc: u32, opcode: u16) {
        let bits = if self.watching { cpu.xpsr() & IT_MASK } else { 0 };
        self.current = (bits != 0).then(|| Place { pc, sp: cpu.reg(13), bits });
        self.watching = bits != 0 || (opcode >> 8 == 0xbf && opcode & 15 != 0);
    }

    /// After a step that may have entered an exception or returned from one.
    pub fn after_long_step(&mut self, cpu: &ArmV7m) {
        if self.current.is_none() && self.interrupted.is_empty() {
            return;
        }
        let (pc, sp) = (cpu.pc(), cpu.reg(13));
        if let Some(index) = self.interrupted.iter().position(|place| (place.pc, place.sp) == (pc, sp)) {
            cpu.set_xpsr((cpu.xpsr() & !IT_MASK) | self.interrupted.swap_remove(index).bits);
            self.watching = true;
        } else if let Some(place) = self.current.filter(|_| entered_handler(cpu, pc)) {
            self.interrupted.push(place);
        }
    }
}

/// Whether `pc` is the first instruction of the running exception's handler.
fn entered_handler(cpu: &ArmV7m, pc: u32) -> bool {
    use rsemu::core::{space::MemAttrs, value::Width};
    let slot = cpu.vtor().wrapping_add(4 * u32::from(cpu.current_exception().0));
    let vector = cpu.space().and_then(|space| space.read(slot.into(), Width::U32, MemAttrs::DEBUG).ok());
    vector == Some(u64::from(pc | 1))
}
