//! Stops the core, and reads its state.

use crate::connection::{Connection, HALT_TIMEOUT};
use crate::error::{Error, Faults};
use crate::liveness::{DHCSR, IS_HALTED, IS_LOCKED_UP, WAS_RESET};
use probe_rs::RegisterId;

const CFSR: u32 = 0xe000_ed28;
const DFSR: u32 = 0xe000_ed30;

pub const SP: usize = 13;
pub const LR: usize = 14;
pub const PC: usize = 15;

pub struct Halted {
    /// DHCSR from before we halted the core.
    status: u32,
    pub registers: [u32; 16],
    pub main_sp: u32,
    pub process_sp: u32,
    /// The number of the exception whose handler runs, or 0.
    pub exception: u32,
    pub faults: Faults,
}

impl Halted {
    pub fn take(connection: &mut Connection) -> Result<Self, Error> {
        // Not through probe-rs's `status`, which drops the reset flag, and first, as halting ends a lock-up.
        let mut status = [0];
        connection.peek(DHCSR, &mut status)?;
        status[0] |= if connection.liveness.saw_reset { WAS_RESET } else { 0 };
        // If probe-rs saw a breakpoint here, it would read single bytes to look for a semihosting call.
        connection.poke(DFSR, &[0x1f])?;
        connection.core.with("halting the core", |core| core.halt(HALT_TIMEOUT))?;
        let mut all = [0; 19];
        for (selector, value) in (0..).zip(&mut all) {
            *value = connection.core.with("reading the registers", |core| core.read_core_reg(RegisterId(selector)))?;
        }
        let [registers @ .., xpsr, main_sp, process_sp] = all;
        let mut words = [0; 5];
        connection.peek(CFSR, &mut words)?;
        let [cfsr, hfsr, _, mmfar, bfar] = words;
        let faults = Faults { cfsr, hfsr, mmfar, bfar };
        Ok(Self { status: status[0], registers, main_sp, process_sp, exception: xpsr & 0x1ff, faults })
    }

    /// A core that had these registers as it ran.
    pub fn running(registers: [u32; 16]) -> Self {
        let (sp, faults) = (registers[SP], Faults { cfsr: 0, hfsr: 0, mmfar: 0, bfar: 0 });
        Self { status: 1, registers, main_sp: sp, process_sp: sp, exception: 0, faults }
    }

    /// C_DEBUGEN is clear. Only a probe or a loss of power can do that.
    pub fn debug_was_off(&self) -> bool {
        self.status & 1 == 0
    }

    pub fn was_halted(&self) -> bool {
        self.status & IS_HALTED != 0
    }

    pub fn was_locked_up(&self) -> bool {
        self.status & IS_LOCKED_UP != 0
    }

    /// Since DHCSR was last read, which was when the case began.
    pub fn was_reset(&self) -> bool {
        self.status & WAS_RESET != 0
    }
}
