//! The clock tree: the switch between the sources, the prescalers, and what the other models see of them.

use super::layout::{Layout, Registers, Settings, hse_hz};
use super::oscillators::Oscillator::{self, Hse, Hsi, Lse, Lsi, Pll};
use super::oscillators::SECURITY_FLAG;
use crate::error::{Access, Refusal, forbidden};
use crate::peripherals::interface::{Context, Peripheral};
use crate::time::NEVER;

// BDCR.
const RTC_ON: u32 = 1 << 15;
pub const BACKUP_RESET: u32 = 1 << 16;

pub struct Rcc {
    pub(super) layout: &'static Layout,
    /// As they read, so with their flags.
    pub(super) registers: Registers,
    /// When each [`Oscillator`] is or was ready, in nanoseconds.
    pub(super) ready_at: [u64; 7],
    pub(super) next_event: u64,
}

impl Rcc {
    pub(super) fn create(layout: &'static Layout, context: &mut Context) -> Box<dyn Peripheral> {
        let mut rcc = Self::new(layout);
        rcc.follow(context);
        Box::new(rcc)
    }

    pub(super) fn new(layout: &'static Layout) -> Self {
        let mut registers = Registers([0; 38]);
        layout.registers.iter().copied().flatten().for_each(|&(offset, value, _)| registers[offset] = value);
        Self { layout, registers, ready_at: [NEVER; 7], next_event: NEVER }
    }

    pub(super) fn settings(&self, context: &Context) -> Settings {
        (self.layout.settings)(&self.registers, context)
    }

    /// SWS: the source in use.
    pub(super) fn source(&self) -> u32 {
        (self.registers[self.layout.config] >> 2) & 3
    }

    /// The rate of an oscillator, or of the PLL's P output, which is zero until it is ready.
    pub(super) fn hz(&self, oscillator: Oscillator, settings: &Settings, context: &Context) -> u64 {
        match oscillator {
            _ if !self.is_ready(oscillator) => 0,
            Lsi => self.layout.lsi_hz,
            Lse => context.circuit.lse_hz.unwrap_or(0),
            Hsi => self.layout.hsi_hz,
            Hse => hse_hz(context),
            _ => settings.pll_hz[0],
        }
    }

    /// The rate of what a value of SW chooses.
    fn source_hz(&self, source: u32, settings: &Settings, context: &Context) -> u64 {
        match source {
            3 if self.is_ready(Pll) => settings.pll_hz[1],
            _ => self.hz([Hsi, Hse, Pll, Pll][source as usize], settings, context),
        }
    }

    /// Brings everything up to now. The switch waits until the source that SW asks for is ready.
    pub(super) fn follow(&mut self, context: &mut Context) {
        let settings = self.settings(context);
        self.follow_oscillators(&settings, context);
        let config = self.registers[self.layout.config];
        if self.source_hz(config & 3, &settings, context) != 0 {
            self.registers[self.layout.config] = (config & !12) | ((config & 3) << 2);
        }
        let before = context.clocks.core_hz;
        self.publish(&settings, context);
        if context.clocks.core_hz != before {
            // The next event was worked out at the old rate.
            self.follow_oscillators(&settings, context);
        }
    }

    fn publish(&self, settings: &Settings, context: &mut Context) {
        let [lsi_hz, lse_hz, hsi_hz, hse_hz] = [Lsi, Lse, Hsi, Hse].map(|each| self.hz(each, settings, context));
        let system_hz = self.source_hz(self.source(), settings, context);
        let (config, backup) = (self.registers[self.layout.config], self.registers[self.layout.backup]);
        let clocks = &mut context.clocks;
        (clocks.lsi_hz, clocks.lse_hz, clocks.hsi_hz, clocks.system_hz) = (lsi_hz, lse_hz, hsi_hz, system_hz);
        let shift = [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 6, 7, 8, 9][(config as usize >> 4) & 15];
        clocks.set_core_hz((system_hz >> shift).max(1), context.now);
        clocks.apb_dividers = settings.apb_prescalers.map(|code| 1 << code.saturating_sub(3));
        clocks.adc_divider = settings.adc_divider.unwrap_or(clocks.adc_divider);
        (clocks.has_fast_timers, clocks.kernel_selection) = (settings.has_fast_timers, settings.kernel_selection);
        clocks.is_pll_on = self.is_on(Pll);
        let divided_hz = if settings.rtc_divider < 2 { 0 } else { hse_hz / settings.rtc_divider };
        clocks.rtc_hz =
            if backup & RTC_ON == 0 { 0 } else { [0, lse_hz, lsi_hz, divided_hz][(backup as usize >> 8) & 3] };
        for bus in self.layout.buses {
            let stopped_in_sleep = bus.enable_in_sleep.map_or(0, |at| self.layout.writable(at) & !self.registers[at]);
            clocks.set_enabled(bus.bus, self.registers[bus.enable], stopped_in_sleep);
            clocks.set_held(bus.bus, self.registers[bus.reset]);
        }
        context.power.is_backup_in_reset = backup & BACKUP_RESET != 0;
        context.power.has_nmi = self.registers[self.layout.interrupts] & SECURITY_FLAG != 0;
    }

    /// Checks the limits after the core has changed its source.
    pub(super) fn check_switch(&self, context: &Context) -> Access {
        // ST's LL drivers set the buses' prescalers just after the switch. Where one is set, both were meant to be.
        let has_set_prescalers = context.clocks.apb_dividers != [1; 2];
        match context.clocks.check_with(&context.datasheet.clock_limits, has_set_prescalers) {
            Err(Refusal::Rule(message)) if context.clocks.core_hz > context.datasheet.clock_limits.fastest.core_hz => {
                self.blame_crystal(message, self.system_chain(&self.settings(context)).contains(&Hse), context)
            }
            other => other,
        }
    }

    /// Checks the main PLL as it is turned on.
    pub(super) fn check_pll(&self, context: &Context) -> Access {
        let from_hse = self.settings(context).pll_from_hse;
        match (self.layout.pll_fault)(&self.registers, context) {
            Some(message) if !from_hse || context.circuit.hse.is_some() => {
                self.blame_crystal(message, from_hse, context)
            }
            _ => Ok(()),
        }
    }

    /// Settings that are wrong here may be right for the crystal of the user's own board.
    fn blame_crystal(&self, message: String, is_from_hse: bool, context: &Context) -> Access {
        if !is_from_hse {
            return forbidden(message);
        }
        forbidden(format!(
            "{message}. HSE is {} Hz here; if your board has another crystal, give its `crystal_hz` under \
             `[boards.NAME.parts]`",
            hse_hz(context)
        ))
    }
}
