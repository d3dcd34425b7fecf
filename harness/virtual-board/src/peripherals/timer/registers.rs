//! What reading and writing each register does. A register that a timer lacks reads as zero.

use super::Timer;
use super::channel::{CLEARED_BY_ETR, ENABLED, FAST, MODE, PRELOADED, SELECTION};
use super::layout::*;
use super::slave::{RESET, RESET_AND_START, START};
use crate::error::{Access, unmodelled};

/// The channel whose CCRx this is.
pub fn channel_of(register: usize) -> Option<usize> {
    match register {
        CCR1..=CCR4 => Some(register - CCR1),
        CCR5 | CCR6 => Some(register - CCR5 + 4),
        _ => None,
    }
}

/// The register that has a channel's mode, and the place of its bits in that.
fn setup_place(index: usize) -> (usize, usize) {
    ([CCMR1, CCMR2, CCMR3][index / 2], index % 2 * 8)
}

impl Timer {
    /// The register that an access to DMAR reaches, which moves the burst on.
    pub(super) fn next_in_burst(&mut self) -> usize {
        let (base, last) = (self.registers[DCR] & 31, self.registers[DCR] >> 8);
        let register = base + self.burst_place;
        self.burst_place = if self.burst_place < last { self.burst_place + 1 } else { 0 };
        self.burst_goes_on = self.burst_place != 0;
        register as usize
    }

    pub(super) fn value(&self, register: usize) -> u32 {
        let stored = self.registers.get(register).copied().unwrap_or(0);
        match register {
            CR1 => stored | if self.counter.is_down { DIR } else { 0 },
            CNT if self.has(CR1, UIFREMAP) => (self.counter.count & !(1 << 31)) | self.registers[SR] << 31,
            CNT => self.counter.count,
            _ => stored,
        }
    }

    /// The flag that reading this register clears, if that is set.
    pub(super) fn flag_cleared_by(&self, register: usize) -> u32 {
        let index = channel_of(register).filter(|&index| self.channels.get(index).is_some_and(|it| !it.is_output()));
        index.map_or(0, channel_flag) & self.registers[SR]
    }

    /// The bits of a register that a write cannot change at present.
    fn protected_bits(&self, register: usize) -> u32 {
        let lock = (self.registers[BDTR] & LOCK) >> 8;
        let from = |level, bits| if lock >= level { bits } else { 0 };
        let mut bits = match register {
            CR2 => from(1, 0x5_7f00),
            BDTR => from(1, 0x3ff_70ff) | from(2, OSSI | OSSR) | if self.is_lock_chosen { LOCK } else { 0 },
            AF1 | AF2 => from(1, u32::MAX),
            _ => 0,
        };
        for (index, channel) in self.channels.iter().enumerate() {
            let (setup_register, shift) = setup_place(index);
            if register == setup_register {
                bits |= if channel.enables & ENABLED != 0 { SELECTION << shift } else { 0 };
                bits |= if channel.is_output() { from(3, (MODE | PRELOADED) << shift) } else { 0 };
            } else if register == CCER && channel.is_output() {
                bits |= from(2, 0xa << (4 * index));
            } else if channel_of(register) == Some(index) && !channel.is_output() {
                bits = u32::MAX;
            }
        }
        bits
    }

    pub(super) fn store(&mut self, register: usize, value: u32) {
        let Some(&writable) = self.writable.get(register) else { return };
        match register {
            SR => self.registers[SR] &= value,
            EGR => self.generate(value & writable),
            CNT => self.counter.count = value & writable,
            // Only a burst that runs into DMAR itself comes here.
            DMAR => {}
            _ => {
                let (writable, was_steered) = (writable & !self.protected_bits(register), self.is_steered());
                self.registers[register] = (self.registers[register] & !writable) | (value & writable);
                if register == CR1 && !(was_steered && self.is_steered()) {
                    self.counter.is_down = self.has(CR1, DIR);
                }
                self.registers[CR1] &= !DIR;
                self.is_lock_chosen |= register == BDTR;
                self.burst_place = if register == DCR { 0 } else { self.burst_place };
                self.follow_registers();
            }
        }
        self.counter.face_inwards();
    }

    /// Whether the hardware chooses the direction.
    fn is_steered(&self) -> bool {
        self.has(CR1, CMS) || self.is_encoder()
    }

    /// Puts in force whatever need not wait for an update or a commutation.
    fn follow_registers(&mut self) {
        self.requests &= self.registers[DIER] >> 8;
        let commutated = if self.has(CR2, CCPC) { 3 } else { 0 };
        for index in 0..self.channels.len() {
            let ((register, shift), channel) = (setup_place(index), &mut self.channels[index]);
            channel.setup = (self.registers[register] >> shift) & 0x1_00ff;
            if index >= commutated || !channel.is_output() {
                self.load_controls(index);
            }
            let channel = &mut self.channels[index];
            channel.register =
                self.registers[if index < 4 { CCR1 + index } else { CCR5 + index - 4 }] & self.counter.top;
            if channel.setup & PRELOADED == 0 {
                channel.compare = channel.register;
            }
        }
        self.counter.is_centred = self.has(CR1, CMS) && !self.is_encoder();
        if !self.has(CR1, ARPE) {
            self.counter.reload = self.registers[ARR];
        }
    }

    /// Puts a channel's mode and its bits of CCER in force.
    pub(super) fn load_controls(&mut self, index: usize) {
        let channel = &mut self.channels[index];
        channel.load_mode(&self.counter);
        channel.enables = (self.registers[CCER] >> (4 * index)) & 15;
        if channel.enables & ENABLED == 0 {
            channel.edges = 0;
        }
    }

    /// Refuses what has no model, once the counter runs or a trigger can start it.
    pub(super) fn check_modelled(&self) -> Access {
        let slave_mode = self.slave_mode();
        if !self.has(CR1, CEN) && !matches!(slave_mode, START | RESET_AND_START) {
            return Ok(());
        }
        let outputs = || self.channels.iter().filter(|channel| channel.is_output());
        let is_triggered = matches!(slave_mode, RESET | START | RESET_AND_START);
        let feature = if outputs().any(|channel| channel.setup >> 16 != 0) || self.has(CCR5, 7 << 29) {
            "a timer's retriggerable, combined and asymmetric modes (OCxM from 8 on, and GC5Cx)"
        } else if outputs().any(|channel| channel.setup & CLEARED_BY_ETR != 0) && self.writable[SMCR] & ETP != 0 {
            "ETR clearing a timer's output (OCxCE)"
        } else if is_triggered && outputs().any(|channel| channel.setup & FAST != 0 && channel.is_pwm()) {
            "a trigger acting on a timer's output at once (OCxFE)"
        } else if self.has(OR, TI1_RMP) || self.registers[OR] & TI4_RMP == TI4_RMP {
            "a timer's input from HSE, MCO1, SPDIFRX or the RTC's wake-up (OR)"
        } else if self.has(OR, ITR1_RMP) && self.inputs.listened == Some(1) {
            "a timer's trigger from Ethernet or USB (ITR1_RMP in OR)"
        } else {
            return Ok(());
        };
        unmodelled(format!("the virtual board has no model of {feature}"))
    }
}
