//! What every RCC has: the oscillators, the PLL's lock, the switch between them, the prescalers and the reset flags.

use crate::error::{Access, Refusal, forbidden, only};
use crate::peripherals::interface::{Context, ResetCause, Signal};
use crate::time::NEVER;

// CR.
const HSI_ON: u32 = 1;
const HSE_ON: u32 = 1 << 16;
const HSE_BYPASS: u32 = 1 << 18;
const PLL_ON: u32 = 1 << 24;
// CSR.
const RESET_FLAGS: u32 = 0xfe00_0000;
const CLEAR_FLAGS: u32 = 1 << 24;

// Typical figures from the data sheets.
const CRYSTAL_START_MICROS: u64 = 2000;
const PLL_LOCK_MICROS: u64 = 100;

/// The fields of a version's registers that set the clocks.
#[derive(Clone, Copy)]
pub struct Settings {
    /// SW.
    pub source: u32,
    /// HPRE.
    pub ahb_prescaler: u32,
    /// PPRE1 and PPRE2.
    pub apb_prescalers: [u32; 2],
    pub pll_from_hse: bool,
    /// What the PLL gives to the switch.
    pub pll_hz: u64,
}

pub struct Tree {
    hsi_hz: u64,
    /// CR and CSR, without their ready flags.
    control: u32,
    status: u32,
    hse_ready: u64,
    pll_ready: u64,
    /// SWS: the source in use.
    source: u32,
    /// When the source that SW asks for will be ready.
    pub switch_at: u64,
}

/// The backup domain's register. No board has its crystal in our model.
pub fn backup_control(value: u32) -> Access<u32> {
    only(value, 0x1_8318)
}

/// The interrupt register, of which no interrupt is modelled.
pub fn interrupt_control(value: u32) -> Access<u32> {
    only(value & 0x7f00, 0)
}

impl Tree {
    pub fn new(hsi_hz: u64, reset_flags: u32) -> Self {
        Self {
            hsi_hz,
            control: 0x81,
            status: reset_flags,
            hse_ready: NEVER,
            pll_ready: NEVER,
            source: 0,
            switch_at: NEVER,
        }
    }

    /// The flags that CSR has after a system reset. A software reset pulls the pin too.
    pub fn flags_after(&self, cause: ResetCause) -> u32 {
        (self.status & RESET_FLAGS)
            | match cause {
                ResetCause::Pin => 0x0400_0000,
                ResetCause::Software => 0x1400_0000,
            }
    }

    /// CR. Each ready flag sits above its enable bit.
    pub fn read_control(&self, now: u64) -> u32 {
        self.control
            | ((self.control & HSI_ON) << 1)
            | (u32::from(now >= self.hse_ready) << 17)
            | (u32::from(now >= self.pll_ready) << 25)
    }

    /// Whether no oscillator is still starting.
    pub fn has_settled(&self, now: u64) -> bool {
        [self.hse_ready, self.pll_ready].into_iter().all(|ready| ready <= now || ready == NEVER)
    }

    /// SWS, in its place in CFGR.
    pub fn switch_status(&self) -> u32 {
        self.source << 2
    }

    /// CSR. LSI is ready at once.
    pub fn read_status(&self) -> u32 {
        self.status | ((self.status & 1) << 1)
    }

    pub fn write_status(&mut self, value: u32) {
        self.status = (value & 1) | if value & CLEAR_FLAGS == 0 { self.status & RESET_FLAGS } else { 0 };
    }

    /// Refuses a change to `register` unless the PLL is off.
    pub fn check_pll_is_off(&self, register: &str) -> Access {
        if self.control & PLL_ON == 0 {
            return Ok(());
        }
        forbidden(format!("{register} was changed while the PLL ran; clear PLLON first"))
    }

    /// Starts and stops the oscillators. `pll_check` says whether the PLL may start as it is set.
    pub fn write_control(&mut self, value: u32, settings: Settings, pll_check: Access, context: &Context) -> Access {
        let old = self.control;
        let mut new = only(value & !0x2a02_ff02, 0x010d_00f9)?;
        let pll_source = if settings.pll_from_hse { HSE_ON } else { HSI_ON };
        // What clocks the core cannot be stopped, and the bypass is fixed while HSE is on.
        new |= [HSI_ON, HSE_ON, PLL_ON | pll_source][self.source as usize];
        if old & HSE_ON != 0 {
            new = (new & !HSE_BYPASS) | (old & HSE_BYPASS);
        }
        let now = context.moment();
        if new & HSE_ON == 0 {
            self.hse_ready = NEVER;
        } else if old & HSE_ON == 0 {
            let is_crystal = context.circuit.hse.is_none_or(|hse| hse.is_crystal);
            if is_crystal && new & HSE_BYPASS != 0 {
                return forbidden("HSE cannot start in bypass mode, as this board has a crystal; clear HSEBYP");
            }
            self.hse_ready = now.after_micros(if is_crystal { CRYSTAL_START_MICROS } else { 1 });
        }
        if new & PLL_ON == 0 {
            self.pll_ready = NEVER;
        } else if old & PLL_ON == 0 {
            pll_check?;
            let input_ready = if settings.pll_from_hse { self.hse_ready } else { 0 };
            self.pll_ready = input_ready.max(now.cycles).saturating_add(now.cycles_in(PLL_LOCK_MICROS));
        }
        self.control = new;
        Ok(())
    }

    /// Follows every write. The switch waits until the chosen source is ready.
    pub fn apply(&mut self, settings: Settings, context: &mut Context) {
        let ready = [0, self.hse_ready, self.pll_ready, NEVER][settings.source as usize];
        self.switch_at = if settings.source == self.source { NEVER } else { ready.max(context.now) };
        if self.switch_at <= context.now {
            self.switch(settings, context);
        } else {
            self.publish(settings, context);
            context.send(Signal::ClockChange);
        }
    }

    /// Takes the source that SW asks for.
    pub fn switch(&mut self, settings: Settings, context: &mut Context) {
        self.source = settings.source;
        self.switch_at = NEVER;
        self.publish(settings, context);
        context.send(Signal::ClockChange);
        if let Err(Refusal::Rule(message)) = context.clocks.check(&context.datasheet.clock_limits) {
            context.break_rule(message);
        }
    }

    pub fn publish(&self, settings: Settings, context: &mut Context) {
        let system_hz = match self.source {
            0 => self.hsi_hz,
            1 => context.circuit.hse.map_or(0, |hse| hse.hz),
            _ => settings.pll_hz,
        };
        let shift = [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 6, 7, 8, 9][settings.ahb_prescaler as usize];
        (context.clocks.system_hz, context.clocks.hsi_hz) = (system_hz, self.hsi_hz);
        context.clocks.set_core_hz((system_hz >> shift).max(1), context.now);
        context.clocks.apb_dividers = settings.apb_prescalers.map(|code| 1 << code.saturating_sub(3));
    }
}
