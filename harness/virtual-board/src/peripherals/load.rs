//! The bioimpedance front end. It passes only the fundamental of the DAC's steps, as an ideal filter would.

use super::Soc;
use crate::model::Pin;
use std::f64::consts::{SQRT_2, TAU};

const VOLTAGE: Pin = Pin(1, 0);
const CURRENT: Pin = Pin(1, 1);
const AMPERES_A_VOLT: f64 = 250e-6 * SQRT_2;

impl Soc {
    /// The DAC's peak volts, its phase now, and its angular frequency, once its steps have repeated.
    fn excitation(&self) -> Option<(f64, f64, f64)> {
        let steps = &self.dac.steps;
        let back = |n: usize| steps[steps.len() - 1 - n];
        let period = (4..=steps.len() / 2).find(|&period| (0..period).all(|n| back(n).1 == back(n + period).1))?;
        let cycles = (back(0).0 - back(period).0) as f64;
        if self.dac_volts().is_none() || (self.now - back(0).0) as f64 > cycles / 2.0 {
            return None;
        }
        let (real, imaginary) = (0..period).map(back).fold((0.0, 0.0), |(real, imaginary), (at, code)| {
            let (angle, volts) = (TAU * (self.now - at) as f64 / cycles, self.analog.dac_volts(code, true));
            (real + volts * angle.cos(), imaginary + volts * angle.sin())
        });
        let peak = 2.0 * f64::hypot(real, imaginary) / period as f64;
        Some((peak * self.dac_share(), imaginary.atan2(real), TAU * self.rcc.core_hz() as f64 / cycles))
    }

    /// The code for one of the load's two pins.
    pub(super) fn load_code(&mut self, pin: Pin) -> Option<u32> {
        let load = self.outside.bench.load.filter(|_| [VOLTAGE, CURRENT].contains(&pin))?;
        let (volts, phase, omega) = self.excitation().unwrap_or((0.0, 0.0, 1.0));
        let (amperes, reactance) = (volts * AMPERES_A_VOLT * load.current_share, 1.0 / (omega * load.farads));
        let (peak, lag) = match pin {
            VOLTAGE => (90.0 * amperes * load.ohms.hypot(reactance), reactance.atan2(load.ohms)),
            _ => (4000.0 * amperes, 0.0),
        };
        let noise = load.noise_share / SQRT_2 * self.outside.random.normal();
        Some(self.analog.code(self.model.supply_volts / 2.0 + peak * ((phase - lag).cos() + noise)))
    }
}
