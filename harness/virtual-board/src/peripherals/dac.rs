//! Channel 1 of the DAC, without a trigger or with TIM6's, and with DMA.

use super::{Access, Refusal, Soc, Unit, dma::Request, gpio::Mode, only};
use crate::model::Pin;
use std::collections::VecDeque;

pub const PIN: Pin = Pin(0, 4);
/// Until then the pin keeps its old voltage.
pub const SETTLING_MICROS: u64 = 1;

const ENABLE: u32 = 1;
const BUFFER_OFF: u32 = 2;
const TRIGGERED: u32 = 4;
const DMA: u32 = 1 << 12;
const STEPS_KEPT: usize = 128;

#[derive(Default)]
pub struct Dac {
    control: u32,
    /// What was written, and what is put out.
    held: u32,
    code: u32,
    previous: u32,
    settled_at: u64,
    /// The time and the code of the latest triggers.
    pub steps: VecDeque<(u64, u32)>,
}

impl Dac {
    fn output(&self, now: u64) -> u32 {
        if now < self.settled_at { self.previous } else { self.code }
    }

    pub fn read(&self, offset: u32) -> Access<u32> {
        Ok(match offset {
            0x00 => self.control,
            0x08 => self.held,
            0x0c => self.held << 4,
            0x10 => self.held >> 4,
            0x2c => self.code,
            _ => return Err(Refusal::Register),
        })
    }

    pub fn write(&mut self, offset: u32, value: u32, settled_at: u64, now: u64) -> Access {
        let code = match offset {
            0x00 => return only(value, ENABLE | BUFFER_OFF | TRIGGERED | DMA).map(|value| self.control = value),
            0x08 => value,
            0x0c => value >> 4,
            0x10 => value << 4,
            _ => return Err(Refusal::Register),
        };
        self.held = code & 0xfff;
        if self.control & TRIGGERED == 0 {
            self.put_out(settled_at, now);
        }
        Ok(())
    }

    fn put_out(&mut self, settled_at: u64, now: u64) {
        (self.previous, self.code, self.settled_at) = (self.output(now), self.held, settled_at);
    }
}

impl Soc {
    /// The voltage on the DAC's pin, if the DAC drives it.
    pub(super) fn dac_volts(&self) -> Option<f64> {
        let driving = self.dac.control & ENABLE != 0 && self.clocked(Unit::Dac) && self.pin_mode(PIN) == Mode::Analog;
        let volts = self.analog.dac_volts(self.dac.output(self.now), self.dac.control & BUFFER_OFF == 0);
        driving.then_some(volts * self.dac_share())
    }

    /// A part that is not held in reset loads the pin.
    pub(super) fn dac_share(&self) -> f64 {
        if self.model.dac_guard.is_some_and(|guard| !self.driven_low(guard)) { 0.6 } else { 1.0 }
    }

    pub(super) fn trigger_dac(&mut self) {
        if self.dac.control & (ENABLE | TRIGGERED) != ENABLE | TRIGGERED || !self.clocked(Unit::Dac) {
            return;
        }
        self.dac.put_out(self.now + self.micros(SETTLING_MICROS), self.now);
        self.dac.steps.drain(..self.dac.steps.len().saturating_sub(STEPS_KEPT));
        self.dac.steps.push_back((self.now, self.dac.code));
        if self.dac.control & DMA != 0 && !self.request_dma(Request { controller: 0, stream: 5, channel: 7 }) {
            self.report(
                "the DAC was triggered, and no DMA brings its next code; run stream 5 of DMA1 on channel 7".into(),
            );
        }
    }
}
