//! The limits of the clocks, which silicon does not report: beyond them it just fails, now and then.

use super::clocks::{Bus, Clocks};
use crate::datasheet::ClockLimits;
use crate::error::{Access, forbidden};

/// The enable bits of PWR on APB1 and of SYSCFG on APB2, which start-up code sets before the clocks, and that of the
/// F767's RTC, which a reset sets.
const SET_UP_EARLY: [(Bus, u32); 2] = [(Bus::Apb1, (1 << 28) | (1 << 10)), (Bus::Apb2, 1 << 14)];

fn megahertz(hz: u64) -> f64 {
    hz as f64 / 1e6
}

impl Clocks {
    /// A bus may be too fast for as long as nothing on it has a clock.
    pub fn check(&self, limits: &ClockLimits) -> Access {
        self.check_with(limits, false)
    }

    pub fn check_with(&self, limits: &ClockLimits, counts_unused_buses: bool) -> Access {
        let mhz = megahertz(self.core_hz);
        if self.core_hz > limits.fastest.core_hz {
            let limit = megahertz(limits.fastest.core_hz);
            return forbidden(format!("the core runs at {mhz} MHz, above its limit of {limit} MHz"));
        }
        let needed = limits.wait_state_mhz.iter().filter(|&&mhz| self.core_hz > mhz * 1_000_000).count();
        if (self.flash.wait_states as usize) < needed {
            return forbidden(format!(
                "{mhz} MHz needs {needed} flash wait states, but FLASH.ACR has {}; raise them before the clock",
                self.flash.wait_states
            ));
        }
        let slowed = limits.without_over_drive.as_ref().filter(|_| !self.over_drive);
        if slowed.is_some_and(|speeds| self.core_hz > speeds.core_hz) {
            return forbidden(format!(
                "{mhz} MHz needs over-drive; set ODEN and then ODSWEN in PWR before raising the clock"
            ));
        }
        if self.core_hz > self.voltage_scale_hz {
            return forbidden(format!("{mhz} MHz is too fast for the voltage scale; select scale 1 with VOS in PWR"));
        }
        for (index, limit) in slowed.unwrap_or(&limits.fastest).apb_hz.into_iter().enumerate() {
            let hz = self.core_hz / self.apb_dividers[index];
            let (bus, early) = SET_UP_EARLY[index];
            if hz > limit && (counts_unused_buses || self.enabled(bus) & !early != 0) {
                let number = index + 1;
                return forbidden(format!(
                    "APB{number} runs at {} MHz, above its limit of {} MHz{}; raise PPRE{number} in RCC.CFGR",
                    megahertz(hz),
                    megahertz(limit),
                    if slowed.is_some() { " without over-drive" } else { "" }
                ));
            }
        }
        Ok(())
    }
}
