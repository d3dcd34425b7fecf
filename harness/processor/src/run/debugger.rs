//! What a debugger does to a core.

use super::access::Effects;
use super::engine::{Engine, Pause};
use crate::bus::Bus;
use crate::code::{EMPTY_PIPELINE, Source, Start};
use crate::registers::Registers;
use crate::system::{Master, Request, State, Use};
use crate::timing::Stalls;

impl<T: Stalls> Engine<T> {
    /// Runs one instruction for a debugger, or enters one exception.
    fn step(&mut self, bus: &mut dyn Bus) -> Option<Pause> {
        let memory = bus.memory();
        let Registers { pc: address, it, thumb, .. } = self.registers;
        let mut pause = None;
        if self.system.has_exception() {
            self.change(memory, |system, registers, words, now| system.take_exception(registers, words, now));
        } else if !thumb || !self.system.allows(address, Use::Execute, self.system.is_privileged()) {
            self.refuse_fetch(memory);
        } else {
            self.check_code(memory);
            let index = self.code.ops.len() as u32;
            let source = Source { core: self.config.core, memory, system: &self.system, timing: &self.timing };
            source.add_trace(&mut self.code, Start { address, it, pipeline: EMPTY_PIPELINE, after_jump: true }, true);
            pause = self.interpret(bus, index, self.now + 1, self.now + 1);
        }
        self.system.end_step(self.now);
        self.next = None;
        pause
    }

    /// A probe's write to the private bus. None is a bus error.
    pub fn write_private(&mut self, bus: &mut dyn Bus, address: u32, size: u32, value: u32) -> Option<Pause> {
        self.system.advance(self.now);
        if self.system.state() == State::Halted {
            self.next = None;
        }
        let request = self.system.write(address, size, value, Master::Probe, Some(&mut self.registers), self.now)?;
        let mut effects = Effects::default();
        effects.follow(request, &self.system, &mut self.timing, bus);
        let pause = if request == Request::Step { self.step(bus) } else { self.obey(&effects) };
        Some(pause.unwrap_or(Pause::Done))
    }

    pub fn registers_at_last_access(&self) -> Option<[u32; 16]> {
        let mut registers = self.registers.r;
        (registers[15], _) = self.last_access?;
        Some(registers)
    }

    /// Puts the PC back on the instruction whose access ended the last run.
    pub fn back_up(&mut self) {
        if let Some(place) = self.last_access.take() {
            (self.registers.pc, self.registers.it) = place;
            self.next = None;
        }
    }
}
