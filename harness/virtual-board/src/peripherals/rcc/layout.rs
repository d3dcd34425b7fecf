//! What sets one version of RCC apart from another.

use crate::peripherals::interface::{Bus, Context};

/// The values of the registers, by their offsets.
#[derive(Clone, Copy)]
pub struct Registers(pub [u32; 38]);

impl std::ops::Index<u32> for Registers {
    type Output = u32;

    fn index(&self, offset: u32) -> &u32 {
        &self.0[offset as usize / 4]
    }
}

impl std::ops::IndexMut<u32> for Registers {
    fn index_mut(&mut self, offset: u32) -> &mut u32 {
        &mut self.0[offset as usize / 4]
    }
}

pub const CR: u32 = 0;

/// The offsets of a bus's registers.
pub struct BusRegisters {
    pub bus: Bus,
    pub reset: u32,
    pub enable: u32,
    pub enable_in_sleep: Option<u32>,
}

pub struct Layout {
    /// The offsets of CFGR, CIR, BDCR and CSR.
    pub config: u32,
    pub interrupts: u32,
    pub backup: u32,
    pub status: u32,
    pub buses: &'static [BusRegisters],
    /// Each register's offset, its value after power-up, and the bits that hold what is written.
    pub registers: &'static [&'static [(u32, u32, u32)]],
    /// For each PLL, the register and the bits that are fixed while it runs.
    pub pll_bits: &'static [(u32, u32)],
    pub hsi_hz: u64,
    pub lsi_hz: u64,
    pub settings: fn(&Registers, &Context) -> Settings,
    /// Says what is wrong with the main PLL's settings.
    pub pll_fault: fn(&Registers, &Context) -> Option<String>,
}

/// What a version's registers make of the clocks.
pub struct Settings {
    /// PPRE1 and PPRE2.
    pub apb_prescalers: [u32; 2],
    pub pll_from_hse: bool,
    /// What the PLL gives for SW = 2 and for SW = 3. Zero cannot be chosen.
    pub pll_hz: [u64; 2],
    /// What HSE is divided by for the RTC. Below 2 it gives no clock.
    pub rtc_divider: u64,
    /// ADCPRE, where RCC has it.
    pub adc_divider: Option<u64>,
    pub has_fast_timers: bool,
    pub kernel_selection: u32,
    /// Each MCO's signal, and its source and divider.
    pub outputs: [Option<(&'static str, Source, u64)>; 2],
}

/// What an MCO can give out.
#[derive(Clone, Copy)]
pub enum Source {
    Nothing,
    System,
    Hsi,
    Hse,
    Lse,
    Pll,
    I2sPll,
}

impl Layout {
    /// The bits of a register that hold what is written.
    pub fn writable(&self, offset: u32) -> u32 {
        self.registers.iter().copied().flatten().find(|register| register.0 == offset).map_or(0, |register| register.2)
    }
}

pub fn hse_hz(context: &Context) -> u64 {
    context.circuit.hse.map_or(0, |hse| hse.hz)
}
