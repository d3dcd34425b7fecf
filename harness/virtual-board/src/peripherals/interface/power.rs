//! The chip's power mode, and the levels that PWR, RCC, DBGMCU, the watchdogs and the RTC share.

use super::peripheral::ResetCause;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PowerMode {
    /// Also sleep, unless RCC's sleep-mode enable registers stop a clock in it.
    #[default]
    Run,
    Sleep,
    Stop,
    Standby,
}

impl PowerMode {
    /// Whether the buses and the fast oscillators stand still.
    pub fn is_deep(self) -> bool {
        matches!(self, Self::Stop | Self::Standby)
    }
}

/// What DBGMCU can hold still while the core is halted, by its bit in APB1_FZ.
#[derive(Clone, Copy)]
pub enum Freeze {
    Rtc = 10,
    Wwdg = 11,
    Iwdg = 12,
}

#[derive(Default)]
pub struct Power {
    /// PDDS: deep sleep is standby, and not stop mode.
    pub wants_standby: bool,
    /// DBP.
    pub is_backup_writable: bool,
    /// BDRST.
    pub is_backup_in_reset: bool,
    /// BRE: the backup SRAM outlasts standby.
    pub has_backup_regulator: bool,
    /// The flags that end standby. Bit 0 is WUF, and the F7 has more for its pins.
    pub wake_flags: u32,
    /// The RTC has a flag set whose interrupt is enabled.
    pub is_rtc_waking: bool,
    /// The IWDG has been started, which keeps LSI on.
    pub is_lsi_forced: bool,
    /// The clock security system raises the NMI.
    pub has_nmi: bool,
    /// A watchdog has bitten.
    pub reset: Option<ResetCause>,
    /// DBGMCU keeps the core's clock running in these modes.
    pub debug_in_stop: bool,
    pub debug_in_standby: bool,
    /// Bits of [`Freeze`].
    pub freeze_bits: u32,
    pub is_core_halted: bool,
}

impl Power {
    pub fn is_frozen(&self, what: Freeze) -> bool {
        self.is_core_halted && self.freeze_bits & (1 << what as u32) != 0
    }

    /// Only a rising edge sets WUF.
    pub fn set_rtc_waking(&mut self, is_waking: bool) {
        self.wake_flags |= u32::from(is_waking && !self.is_rtc_waking);
        self.is_rtc_waking = is_waking;
    }
}
