//! Waiting loops are done in one go, with the cycles and the results that stepping would give.

use super::{Core, Outcome};

/// `bne` to the 16-bit instruction before it.
const BRANCH_BACK_ONE: u16 = 0xd1fd;

impl Core {
    pub(super) fn after_short_loop(&mut self, branch: u32, opcode: u16, budget: u64) -> Outcome {
        match opcode {
            _ if self.steps_loops => Outcome::Ran(3),
            BRANCH_BACK_ONE => Outcome::Ran(3 + self.skip_delay_loop(branch, budget)),
            _ if self.is_poll(branch, opcode as u8) => Outcome::Polled,
            _ => Outcome::Ran(3),
        }
    }

    /// `subs rN, #1; bne`. The last turn is left to run, and sets the flags.
    fn skip_delay_loop(&mut self, branch: u32, budget: u64) -> u64 {
        let before = self.memory.halfword(branch.wrapping_sub(2));
        let register = match before {
            _ if before & 0xf8ff == 0x3801 => (before >> 8) & 7,
            _ if before & 0xffc0 == 0x1e40 && (before >> 3) & 7 == before & 7 => before & 7,
            _ => return 0,
        } as u8;
        let count = self.cpu.reg(register);
        let turns = u64::from(count.saturating_sub(1)).min(budget.min(self.cycles_to_systick()) / 4);
        self.cpu.set_reg(register, count - turns as u32);
        self.count(4 * turns, true);
        4 * turns
    }

    /// `ldr rT, [rN, #k]; lsls rD, rT, #n; b<cond>`, where rN is neither rT nor rD. While the word
    /// stays the same, so does all that a turn leaves behind.
    fn is_poll(&self, branch: u32, offset: u8) -> bool {
        let [shift, second, first] = [2, 4, 6].map(|back| self.memory.halfword(branch.wrapping_sub(back)));
        let (loaded, base) = match offset {
            0xfc if second & 0xf800 == 0x6800 => (second & 7, (second >> 3) & 7),
            0xfb if first & 0xfff0 == 0xf8d0 => (second >> 12, first & 15),
            _ => return false,
        };
        shift & 0xf800 == 0 && (shift >> 3) & 7 == loaded && loaded != base && shift & 7 != base
    }
}
