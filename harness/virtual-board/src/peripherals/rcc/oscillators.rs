//! The oscillators and the PLLs: their start-up, their ready flags and the clock security system.

use super::layout::{CR, Settings};
use super::tree::Rcc;
use crate::peripherals::interface::Context;
use crate::time::NEVER;

/// In the order of their flags in CIR, which has each after those that it depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Oscillator {
    Lsi,
    Lse,
    Hsi,
    Hse,
    Pll,
    I2sPll,
    SaiPll,
}
use Oscillator::{Hse, Hsi, I2sPll, Lse, Lsi, Pll, SaiPll};

pub const HSE_BYPASS: u32 = 1 << 18;
pub const LSE_BYPASS: u32 = 1 << 2;
const SECURITY_ON: u32 = 1 << 19;
/// CSSF in CIR.
pub const SECURITY_FLAG: u32 = 1 << 7;

const HSE_CRYSTAL_MICROS: u64 = 2000;
const PLL_MICROS: u64 = 100;
const LSI_MICROS: u64 = 40;
/// It depends much on the crystal. The data sheets give about 2 s, which would make every case slow.
const LSE_MICROS: u64 = 500_000;

impl Rcc {
    /// The register and the bit that turn it on. Its ready flag is the next bit.
    pub(super) fn enable_bit(&self, oscillator: Oscillator) -> (u32, u32) {
        match oscillator {
            Lsi => (self.layout.status, 1),
            Lse => (self.layout.backup, 1),
            Hsi => (CR, 1),
            Hse => (CR, 1 << 16),
            Pll => (CR, 1 << 24),
            I2sPll => (CR, 1 << 26),
            SaiPll => (CR, 1 << 28),
        }
    }

    pub(super) fn is_on(&self, oscillator: Oscillator) -> bool {
        let (offset, bit) = self.enable_bit(oscillator);
        self.registers[offset] & bit != 0
    }

    pub(super) fn is_ready(&self, oscillator: Oscillator) -> bool {
        let (offset, bit) = self.enable_bit(oscillator);
        self.registers[offset] & (bit << 1) != 0
    }

    /// How long it takes to start, if it is on and can.
    fn start_micros(&self, oscillator: Oscillator, settings: &Settings, context: &mut Context) -> Option<u64> {
        if !(self.is_on(oscillator) || oscillator == Lsi && context.power.is_lsi_forced) {
            return None;
        }
        let obstacle = match (oscillator, context.circuit.hse) {
            (Lsi, _) => return Some(LSI_MICROS),
            (Hsi, _) => return Some(0),
            (Pll | I2sPll | SaiPll, _) => return self.is_ready(settings.pll_input()).then_some(PLL_MICROS),
            (Hse, None) => {
                "HSE does not start, as this board has no crystal; declare one with `crystal_hz` under \
                 `[boards.NAME.parts]`"
            }
            // A clock signal gets through the oscillator's amplifier too, so it needs no bypass.
            (Hse, Some(hse)) if !hse.is_crystal => return Some(1),
            (Hse, _) if self.registers[CR] & HSE_BYPASS == 0 => return Some(HSE_CRYSTAL_MICROS),
            (Hse, _) => {
                "HSE cannot start in bypass mode, as this board has a crystal; clear HSEBYP, or declare a clock \
                 signal with `hse_bypass = true` under `[boards.NAME.parts]`"
            }
            (Lse, _) if context.circuit.lse_hz.is_none() => {
                "LSE does not start, as this board has no crystal for it; declare one with `rtc_crystal_hz` under \
                 `[boards.NAME.parts]`"
            }
            (Lse, _) if self.registers[self.layout.backup] & LSE_BYPASS == 0 => return Some(LSE_MICROS),
            (Lse, _) => "LSE cannot start in bypass mode, as this board has a crystal; clear LSEBYP",
        };
        // Firmware may try one source after another, so this breaks no rule.
        context.note(obstacle.into());
        None
    }

    /// Brings the ready flags up to now.
    pub(super) fn follow_oscillators(&mut self, settings: &Settings, context: &mut Context) {
        if context.clocks.mode().is_deep() {
            self.fall_back_to_hsi(&[Hse, Pll, I2sPll, SaiPll]);
        } else if self.is_ready(Hse) && context.circuit.hse.is_none() {
            self.lose_hse(settings, context);
        }
        let now = context.moment().nanos();
        for oscillator in [Lsi, Lse, Hsi, Hse, Pll, I2sPll, SaiPll] {
            let (place, (offset, bit)) = (oscillator as usize, self.enable_bit(oscillator));
            let micros = self.start_micros(oscillator, settings, context);
            self.ready_at[place] = micros.map_or(NEVER, |micros| self.ready_at[place].min(now + 1000 * micros));
            if self.ready_at[place] > now {
                self.registers[offset] &= !(bit << 1);
            } else if !self.is_ready(oscillator) {
                self.registers[offset] |= bit << 1;
                let interrupts = &mut self.registers[self.layout.interrupts];
                *interrupts |= (*interrupts >> 8) & (1 << place);
            }
        }
        let next = self.ready_at.into_iter().filter(|&at| at > now).min();
        self.next_event = context.moment().cycle_at(next.unwrap_or(NEVER));
    }

    /// Clears SW and SWS, and turns these off.
    fn fall_back_to_hsi(&mut self, stopped: &[Oscillator]) {
        self.registers[self.layout.config] &= !15;
        self.registers[CR] |= 1;
        for &oscillator in stopped {
            let (offset, bit) = self.enable_bit(oscillator);
            self.registers[offset] &= !bit;
        }
    }

    /// The crystal has been taken away while it ran.
    fn lose_hse(&mut self, settings: &Settings, context: &mut Context) {
        let chain = self.system_chain(settings);
        let is_used = chain.contains(&Hse);
        if is_used {
            self.fall_back_to_hsi(chain);
        }
        if self.registers[CR] & SECURITY_ON != 0 {
            self.registers[CR] &= !self.enable_bit(Hse).1;
            self.registers[self.layout.interrupts] |= SECURITY_FLAG;
        } else if is_used {
            context.break_rule("HSE has failed, so the core has no clock; set CSSON to fall back on HSI".into());
        }
    }

    /// The oscillators that the core's clock comes through.
    pub(super) fn system_chain(&self, settings: &Settings) -> &'static [Oscillator] {
        match self.source() {
            0 => &[Hsi],
            1 => &[Hse],
            _ if settings.pll_from_hse => &[Hse, Pll],
            _ => &[Hsi, Pll],
        }
    }
}

impl Settings {
    fn pll_input(&self) -> Oscillator {
        if self.pll_from_hse { Hse } else { Hsi }
    }
}
