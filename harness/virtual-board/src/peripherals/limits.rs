//! The limits that silicon does not report: beyond them it just fails, now and then.

use super::{Access, Refusal, Soc};
use crate::model::Family;

impl Soc {
    /// At 2.7 to 3.6 V; from the manuals' tables of wait states and the data sheets' operating conditions.
    pub(super) fn check_clocks(&self) -> Access {
        let (hz, mhz) = (self.rcc.core_hz(), |hz: u64| hz as f64 / 1e6);
        let broken = |rule: String| Err(Refusal::Rule(rule));
        if hz > self.model.max_core_hz {
            return broken(format!(
                "the core runs at {} MHz, above its limit of {} MHz",
                mhz(hz),
                mhz(self.model.max_core_hz)
            ));
        }
        let (needed, set) = ((hz - 1) / if self.is_f1() { 24_000_000 } else { 30_000_000 }, self.flash.wait_states());
        if set < needed {
            return broken(format!(
                "{} MHz needs {needed} flash wait states, but FLASH.ACR has {set}; raise them before the clock",
                mhz(hz)
            ));
        }
        if hz > 180_000_000 && !self.power.over_drive() {
            return broken(format!(
                "{} MHz needs over-drive; set ODEN and then ODSWEN in PWR.CR1 before raising the clock",
                mhz(hz)
            ));
        }
        if hz > self.power.max_hz() {
            return broken(format!(
                "{} MHz is too fast for the voltage scale; select scale 1 with VOS in PWR",
                mhz(hz)
            ));
        }
        let slowed = self.model.family == Family::F7 && !self.power.over_drive();
        let limits = if slowed { [45_000_000, 90_000_000] } else { self.model.max_apb_hz };
        for (bus, limit) in limits.into_iter().enumerate() {
            let hz = hz / self.rcc.apb_divider(bus);
            if hz > limit {
                let number = bus + 1;
                return broken(format!(
                    "APB{number} runs at {} MHz, above its limit of {} MHz{}; raise PPRE{number} in RCC.CFGR",
                    mhz(hz),
                    mhz(limit),
                    if slowed { " without over-drive" } else { "" }
                ));
            }
        }
        Ok(())
    }

    /// The data cache is not modelled, so we report what it would hide from `who`.
    pub fn check_cached(&mut self, address: u32, who: &str) {
        if self.model.cached.contains(&address) {
            self.report(format!(
                "{who} uses a buffer at {address:#010x}, in RAM that the data cache can hide from it; \
                 move the buffer to the DTCM, below {:#010x}",
                self.model.cached.start
            ));
        }
    }
}
