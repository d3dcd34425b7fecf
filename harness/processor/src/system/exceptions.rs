//! Entering and leaving handlers (sections B1.5.6 to B1.5.12).

use super::control_block::{NONBASETHRDENA, SEVONPEND, SLEEPONEXIT};
use super::faults::{self, Fault};
use super::frame::Link;
use super::numbers::{HARD_FAULT, NMI, USAGE_FAULT};
use super::{State, System, Transition, Words, debug};
use crate::registers::{LR, Registers};

impl System {
    /// The levels of the interrupts' lines.
    #[inline]
    pub fn set_lines(&mut self, lines: u128) {
        if self.nvic.set_lines(lines) {
            self.refresh();
        }
    }

    /// The level of the NMI's line.
    #[inline]
    pub fn set_nmi(&mut self, is_high: bool) {
        if !std::mem::replace(&mut self.has_nmi, is_high) && is_high {
            self.nvic.set_pending(NMI, true);
            self.refresh();
        }
    }

    /// Whether a pending exception may preempt what runs.
    #[inline]
    pub fn has_exception(&self) -> bool {
        self.has_exception
    }

    /// Follows any change to the NVIC, the masks or the state.
    #[inline]
    pub(super) fn refresh(&mut self) {
        let priority = self.nvic.active_priority.min(self.masked_priority());
        self.priority = if self.special.primask { priority.min(0) } else { priority };
        self.has_exception = self.state == State::Running && self.nvic.preempts(self.priority);
        self.sleep.has_event |= std::mem::take(&mut self.nvic.has_news) && self.control.scr & SEVONPEND != 0;
    }

    pub fn take_exception(&mut self, registers: &mut Registers, memory: &mut dyn Words, now: u64) -> Transition {
        let pushed = self.push_frame(registers, memory);
        // A fault in stacking arrives late: it shares the frame, and the more urgent of the two runs first.
        let may_go_on = pushed.fault.is_none_or(|fault| self.pend_fault(fault));
        let entered = Transition::Entered { float_words: pushed.float_words };
        let transition = self.start_handler(pushed.link.value(), entered, registers, memory, now);
        // An NMI that cannot be stacked locks up at its own priority, or it would be tried again without end.
        if may_go_on { transition } else { self.lock_up(registers, now) }
    }

    /// The manual's `ExceptionTaken`, for the pending exception that comes first.
    fn start_handler(
        &mut self,
        link: u32,
        transition: Transition,
        registers: &mut Registers,
        memory: &mut dyn Words,
        now: u64,
    ) -> Transition {
        let mut number = self.nvic.first;
        let vector = loop {
            if let Some(vector) = memory.read(self.control.vectors.wrapping_add(4 * number)) {
                break Some(vector);
            }
            self.faults.hard |= faults::VECTTBL;
            self.faults.catches |= debug::VC_INTERR;
            if number <= HARD_FAULT {
                break None;
            }
            number = HARD_FAULT;
        };
        self.nvic.acknowledge(number);
        self.special.exception = number;
        self.special.uses_float = false;
        self.special.select_stack(false, registers);
        self.sleep.has_event = true;
        self.refresh();
        registers.r[usize::from(LR)] = link;
        registers.exclusive = false;
        let Some(vector) = vector else { return self.lock_up(registers, now) };
        (registers.pc, registers.thumb, registers.it) = (vector & !1, vector & 1 != 0, 0);

        if (HARD_FAULT..=USAGE_FAULT).contains(&number) {
            let causes = std::mem::take(&mut self.faults.catches);
            self.catch_vector(causes | if number == HARD_FAULT { debug::VC_HARDERR } else { 0 }, now);
        }
        if self.state == State::Halted { Transition::Stopped } else { transition }
    }

    /// A handler wrote `value`, which starts with 0xf, to the PC.
    pub fn leave_exception(
        &mut self,
        value: u32,
        registers: &mut Registers,
        memory: &mut dyn Words,
        now: u64,
    ) -> Transition {
        let number = self.special.exception;
        let was_active = self.nvic.active().has(number);
        self.nvic.set_active(number, false);
        self.special.faultmask &= number == NMI;
        if number == NMI && self.has_nmi {
            self.nvic.set_pending(NMI, true);
        }
        self.refresh();

        let is_last = self.nvic.active().next().is_none();
        let may_reach_thread = is_last || self.control.ccr & NONBASETHRDENA != 0;
        let popped = match Link::parse(value, self.has_fpu()) {
            Some(link) if was_active && (may_reach_thread || !link.to_thread) => {
                if self.has_exception {
                    return self.start_handler(value, Transition::TailChained, registers, memory, now);
                }
                self.pop_frame(link, registers, memory)
            }
            _ => Err(Fault::INVPC),
        };
        match popped {
            Ok(float_words) => {
                registers.exclusive = false;
                self.sleep.has_event = true;
                if is_last && !self.is_in_handler() && self.control.scr & SLEEPONEXIT != 0 {
                    self.wait_for_interrupt(now);
                }
                Transition::Returned { float_words }
            }
            // The frame stays where it is, and serves the fault's handler.
            Err(fault) if self.pend_fault(fault) => {
                self.start_handler(value, Transition::TailChained, registers, memory, now)
            }
            Err(_) => self.lock_up(registers, now),
        }
    }
}
