//! The clocks as they stand.

use super::power::PowerMode;
use crate::time::{Epoch, Moment};
use heartrig_processor::FlashSettings;

/// Each has an enable register in RCC.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bus {
    /// On a chip that has only one.
    Ahb,
    Ahb1,
    Ahb2,
    Apb1,
    Apb2,
}

impl Bus {
    pub fn enable_register(self) -> &'static str {
        match self {
            Bus::Ahb => "RCC.AHBENR",
            Bus::Ahb1 => "RCC.AHB1ENR",
            Bus::Ahb2 => "RCC.AHB2ENR",
            Bus::Apb1 => "RCC.APB1ENR",
            Bus::Apb2 => "RCC.APB2ENR",
        }
    }
}

/// Bits of a bus's enable register or reset register.
#[derive(Clone, Copy)]
pub struct ClockBits {
    pub bus: Bus,
    pub mask: u32,
}

impl ClockBits {
    pub fn overlaps(self, other: ClockBits) -> bool {
        self.bus == other.bus && self.mask & other.mask != 0
    }
}

/// The choice of a clock that a peripheral has besides that of its bus.
#[derive(Clone, Copy)]
pub struct Kernel {
    /// The place of its two bits in DCKCFGR2.
    pub shift: u32,
    pub sources: [KernelSource; 4],
}

#[derive(Clone, Copy)]
pub enum KernelSource {
    Bus,
    System,
    Hsi,
    Lse,
    Lsi,
}

/// RCC sets these, except where a field says otherwise.
pub struct Clocks {
    /// Only [`set_core_hz`](Self::set_core_hz) may change these two.
    pub core_hz: u64,
    epoch: Epoch,
    /// SYSCLK, before the AHB's prescaler.
    pub system_hz: u64,
    pub hsi_hz: u64,
    /// Each is zero until its oscillator is ready.
    pub lse_hz: u64,
    pub lsi_hz: u64,
    /// RTCCLK, which is zero until RTCEN is set.
    pub rtc_hz: u64,
    pub is_pll_on: bool,
    /// DCKCFGR2, which chooses the [`Kernel`] clocks.
    pub kernel_selection: u32,
    /// TIMPRE: a timer gets up to four times the clock of its bus, and not two.
    pub has_fast_timers: bool,
    /// Core cycles to one cycle of APB1 and of APB2.
    pub apb_dividers: [u64; 2],
    /// Cycles of their bus to one of the ADCs. Whichever peripheral has ADCPRE sets it.
    pub adc_divider: u64,
    /// The flash controller sets it.
    pub flash: FlashSettings,
    /// PWR sets it.
    pub over_drive: bool,
    /// The value of VOS that is in effect, and the fastest clock that it allows. PWR sets them.
    pub voltage_scale: usize,
    pub voltage_scale_hz: u64,
    mode: PowerMode,
    /// For each bus: its enable register, the bits of that which stop in sleep, and those that run in this mode.
    enabled: [u32; 5],
    stopped_in_sleep: [u32; 5],
    running: [u32; 5],
    /// For each bus, its reset register.
    held: [u32; 5],
}

impl Default for Clocks {
    /// Stands until the peripherals have been created.
    fn default() -> Self {
        Self {
            core_hz: 1,
            epoch: Epoch::default(),
            system_hz: 1,
            hsi_hz: 1,
            lse_hz: 0,
            lsi_hz: 0,
            rtc_hz: 0,
            is_pll_on: false,
            kernel_selection: 0,
            has_fast_timers: false,
            apb_dividers: [1; 2],
            adc_divider: 2,
            flash: FlashSettings::default(),
            over_drive: false,
            voltage_scale: 0,
            voltage_scale_hz: u64::MAX,
            mode: PowerMode::Run,
            enabled: [0; 5],
            stopped_in_sleep: [0; 5],
            running: [0; 5],
            held: [0; 5],
        }
    }
}

impl Clocks {
    pub fn moment(&self, now: u64) -> Moment {
        Moment { cycles: now, core_hz: self.core_hz, epoch: self.epoch }
    }

    pub fn set_core_hz(&mut self, hz: u64, now: u64) {
        if hz != self.core_hz {
            self.epoch = Epoch { cycles: now, nanos: self.moment(now).nanos() };
            self.core_hz = hz;
        }
    }

    /// The value of a bus's enable register.
    pub fn enabled(&self, bus: Bus) -> u32 {
        self.enabled[bus as usize]
    }

    pub fn set_enabled(&mut self, bus: Bus, value: u32, stopped_in_sleep: u32) {
        self.enabled[bus as usize] = value;
        self.stopped_in_sleep[bus as usize] = value & stopped_in_sleep;
        self.set_mode(self.mode);
    }

    pub fn set_held(&mut self, bus: Bus, value: u32) {
        self.held[bus as usize] = value;
    }

    /// Whether one of these reset bits is set.
    #[inline]
    pub fn holds(&self, reset: ClockBits) -> bool {
        self.held[reset.bus as usize] & reset.mask != 0
    }

    #[inline]
    pub fn mode(&self) -> PowerMode {
        self.mode
    }

    pub fn set_mode(&mut self, mode: PowerMode) {
        self.mode = mode;
        self.running = std::array::from_fn(|bus| match mode {
            PowerMode::Run => self.enabled[bus],
            PowerMode::Sleep => self.enabled[bus] & !self.stopped_in_sleep[bus],
            PowerMode::Stop | PowerMode::Standby => 0,
        });
    }

    #[inline]
    pub fn stops_any_in_sleep(&self) -> bool {
        self.stopped_in_sleep != [0; 5]
    }

    /// Whether one of the bits is set, and the power mode lets it run. What needs none always runs.
    #[inline]
    pub fn runs(&self, clock: Option<ClockBits>) -> bool {
        clock.is_none_or(|bits| self.running[bits.bus as usize] & bits.mask != 0)
    }

    /// Core cycles to one cycle of a bus.
    pub fn divider(&self, bus: Bus) -> u64 {
        match bus {
            Bus::Apb1 => self.apb_dividers[0],
            Bus::Apb2 => self.apb_dividers[1],
            Bus::Ahb | Bus::Ahb1 | Bus::Ahb2 => 1,
        }
    }
}
