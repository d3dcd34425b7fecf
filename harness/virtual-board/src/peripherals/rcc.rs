//! Reset and clock control of the F4 and F7. The F1's registers are translated into these.

use super::{Access, NEVER, Refusal, Soc, only};
use crate::model::Family;

const CR: usize = 0;
const PLLCFGR: usize = 1;
const CFGR: usize = 2;
const CSR: usize = 0x74 / 4;

const HSI_ON: u32 = 1;
const HSE_ON: u32 = 1 << 16;
const HSE_BYPASS: u32 = 1 << 18;
const PLL_ON: u32 = 1 << 24;
const PLL_FROM_HSE: u32 = 1 << 22;

const HSE_HZ: u64 = 8_000_000;
// Typical figures from the data sheets.
const CRYSTAL_START_MICROS: u64 = 2000;
const PLL_LOCK_MICROS: u64 = 100;

/// With its flags in CSR. A software reset pulls the pin too.
#[derive(Clone, Copy)]
pub enum ResetCause {
    Pin = 0x0400_0000,
    Software = 0x1400_0000,
}

pub struct Rcc {
    family: Family,
    registers: [u32; 0x94 / 4],
    hse_ready: u64,
    pll_ready: u64,
    /// SWS: the source in use.
    source: u32,
    /// When the source that SW asks for will be ready.
    switch_at: u64,
}

impl Rcc {
    pub fn new(family: Family) -> Self {
        let mut registers = [0; 0x94 / 4];
        for (offset, value) in [(0, 0x81), (4, 0x2400_3010), (0x30, 1 << 20), (0x74, 0x0e00_0000), (0x84, 0x2000_3000)]
        {
            registers[offset / 4] = value;
        }
        registers[0x50 / 4..0x68 / 4].fill(u32::MAX);
        if family == Family::F1 {
            // Half of HSI times two, and the clocks of the SRAM and the flash.
            (registers[PLLCFGR], registers[0x30 / 4], registers[CSR]) = (2 | (4 << 6), 0x14, 0x0c00_0000);
        }
        Self { family, registers, hse_ready: NEVER, pll_ready: NEVER, source: 0, switch_at: NEVER }
    }

    pub fn after_reset(&self, cause: ResetCause) -> Self {
        let mut rcc = Self::new(self.family);
        rcc.registers[CSR] = (self.registers[CSR] & 0xfe00_0000) | cause as u32;
        rcc
    }

    pub fn enabled(&self, bus: u32) -> u32 {
        self.registers[bus as usize / 4]
    }

    fn hsi_hz(&self) -> u64 {
        if self.family == Family::F1 { 8_000_000 } else { 16_000_000 }
    }

    /// The PLL's input after its divider, and its oscillator.
    fn pll_hz(&self) -> (u64, u64) {
        let config = u64::from(self.registers[PLLCFGR]);
        let source = if self.registers[PLLCFGR] & PLL_FROM_HSE != 0 { HSE_HZ } else { self.hsi_hz() };
        let (m, n) = ((config & 63).max(1), (config >> 6) & 511);
        (source / m, source * n / m)
    }

    pub fn core_hz(&self) -> u64 {
        let system = match self.source {
            0 => self.hsi_hz(),
            1 => HSE_HZ,
            _ => self.pll_hz().1 / (2 * u64::from((self.registers[PLLCFGR] >> 16) & 3) + 2),
        };
        let shift = [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 6, 7, 8, 9][(self.registers[CFGR] as usize >> 4) & 15];
        (system >> shift).max(1)
    }

    /// Core cycles to one cycle of APB1 (0) or APB2 (1).
    pub fn apb_divider(&self, bus: usize) -> u64 {
        1 << ((self.registers[CFGR] >> (10 + 3 * bus)) & 7).saturating_sub(3)
    }

    /// Timers on a divided APB1 get twice its clock.
    pub fn timer_divider(&self) -> u64 {
        (self.apb_divider(0) / 2).max(1)
    }

    pub fn next_event(&self) -> u64 {
        self.switch_at
    }

    pub fn read(&self, offset: u32, now: u64) -> Access<u32> {
        let index = offset as usize / 4;
        let value = *self.registers.get(index).ok_or(Refusal::Register)?;
        // Each ready flag sits above its enable bit.
        Ok(match index {
            CR => {
                value
                    | ((value & HSI_ON) << 1)
                    | (u32::from(now >= self.hse_ready) << 17)
                    | (u32::from(now >= self.pll_ready) << 25)
            }
            CFGR => value | (self.source << 2),
            CSR => value | ((value & 1) << 1),
            _ => value,
        })
    }
}

impl Soc {
    pub(super) fn write_rcc(&mut self, offset: u32, value: u32) -> Access {
        let old = *self.rcc.registers.get(offset as usize / 4).ok_or(Refusal::Register)?;
        self.rcc.registers[offset as usize / 4] = match offset {
            0x00 => self.switch_oscillators(old, only(value & !0x2a02_ff02, 0x010d_00f9)?)?,
            0x04 if value != old && self.rcc.registers[CR] & PLL_ON != 0 => {
                return Err(Refusal::Rule(format!(
                    "{} was changed while the PLL ran; clear PLLON first",
                    if self.is_f1() { "the PLL's part of RCC.CFGR" } else { "RCC.PLLCFGR" }
                )));
            }
            0x08 => value & !0xc,
            0x0c => only(value & 0x7f00, 0)?,
            0x10..=0x24 => {
                self.reset_units(offset + 0x20, value);
                value
            }
            // The backup domain: neither board has its crystal in our model.
            0x70 => only(value, 0x1_8318)?,
            0x74 => (value & 1) | if value & (1 << 24) == 0 { old & 0xfe00_0000 } else { 0 },
            // The F407 has no third PLL.
            0x88 if self.model.family == Family::F4 => only(value, 0)?,
            // Spread spectrum, the timers' prescaler and the kernel clocks.
            0x80 | 0x8c | 0x90 => only(value, 0)?,
            _ => value,
        };
        self.follow_serial();
        // The switch waits until the chosen source is ready.
        let wanted = self.rcc.registers[CFGR] & 3;
        let ready = [0, self.rcc.hse_ready, self.rcc.pll_ready, NEVER][wanted as usize];
        self.rcc.switch_at = if wanted == self.rcc.source { NEVER } else { ready.max(self.now) };
        self.changed = true;
        self.rcc_event();
        // A copy waits while its controller has no clock.
        self.schedule_dma();
        Ok(())
    }

    fn switch_oscillators(&mut self, old: u32, mut new: u32) -> Access<u32> {
        let pll_source = if self.rcc.registers[PLLCFGR] & PLL_FROM_HSE != 0 { HSE_ON } else { HSI_ON };
        // What clocks the core cannot be stopped, and the bypass is fixed while HSE is on.
        new |= [HSI_ON, HSE_ON, PLL_ON | pll_source][self.rcc.source as usize];
        if old & HSE_ON != 0 {
            new = (new & !HSE_BYPASS) | (old & HSE_BYPASS);
        }
        if new & HSE_ON == 0 {
            self.rcc.hse_ready = NEVER;
        } else if old & HSE_ON == 0 {
            if self.model.crystal && new & HSE_BYPASS != 0 {
                return Err(Refusal::Rule(
                    "HSE cannot start in bypass mode, as this board has a crystal; clear HSEBYP".into(),
                ));
            }
            self.rcc.hse_ready = self.now + self.micros(if self.model.crystal { CRYSTAL_START_MICROS } else { 1 });
        }
        if new & PLL_ON == 0 {
            self.rcc.pll_ready = NEVER;
        } else if old & PLL_ON == 0 {
            let (input, oscillator) = self.rcc.pll_hz();
            if self.is_f1() {
                if !(32_000_000..=144_000_000).contains(&oscillator) {
                    return Err(Refusal::Rule(format!(
                        "the PLL makes {} Hz; set PLLMUL for 16 to 72 MHz",
                        oscillator / 2
                    )));
                }
            } else if !(950_000..=2_100_000).contains(&input) || !(100_000_000..=432_000_000).contains(&oscillator) {
                return Err(Refusal::Rule(format!(
                    "the PLL gets {input} Hz and makes {oscillator} Hz; set PLLM for 1 to 2 MHz and PLLN for 100 to 432 MHz"
                )));
            }
            let input_ready = if pll_source == HSE_ON { self.rcc.hse_ready } else { 0 };
            self.rcc.pll_ready = input_ready.max(self.now).saturating_add(self.micros(PLL_LOCK_MICROS));
        }
        Ok(new)
    }

    pub(super) fn rcc_event(&mut self) {
        if self.rcc.switch_at <= self.now {
            (self.rcc.source, self.rcc.switch_at) = (self.rcc.registers[CFGR] & 3, NEVER);
            self.changed = true;
            if let Err(Refusal::Rule(rule)) = self.check_clocks() {
                self.report(rule);
            }
        }
    }
}
