//! The bioimpedance front end. It passes only the fundamental of the DAC's steps, as an ideal filter would.

use super::analog::{Analog, Step};
use crate::pins::{Pin, pin};
use crate::random::Random;
use crate::time::Moment;
use std::collections::VecDeque;
use std::f64::consts::{SQRT_2, TAU};

const VOLTAGE: Pin = pin("PB0");
const CURRENT: Pin = pin("PB1");
const AMPERES_A_VOLT: f64 = 250e-6 * SQRT_2;

/// A resistor and a capacitor in series. The source makes 354 µA of each volt at the DAC. PB0 has the
/// voltage times 90, and PB1 the current times 4 kΩ, both about half the supply.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The resistance.
    pub ohms: f64,
    /// The capacitance. Below zero it makes the voltage lead, as an inductance would.
    pub farads: f64,
    /// The current that flows over the current that should.
    pub current_share: f64,
    /// Each channel's RMS noise over its signal's. With 0 not even the ADC adds any.
    pub noise_share: f64,
}

/// The sine that drives the current source.
pub(super) struct Excitation {
    pub peak_volts: f64,
    /// In radians, at this moment.
    phase: f64,
    /// In radians a second.
    omega: f64,
}

impl Excitation {
    pub const SILENT: Self = Self { peak_volts: 0.0, phase: 0.0, omega: 1.0 };

    /// The fundamental of the DAC's steps, once they have repeated and while they go on.
    pub fn of(steps: &VecDeque<Step>, analog: &Analog, now: Moment) -> Option<Self> {
        let back = |n: usize| steps[steps.len() - 1 - n];
        let repeats = |period: &usize| (0..*period).all(|n| back(n).code == back(n + period).code);
        let period = (4..=steps.len() / 2).find(repeats)?;
        let cycles = (back(0).at - back(period).at) as f64;
        if (now.cycles - back(0).at) as f64 > cycles / 2.0 {
            return None;
        }
        let (real, imaginary) = (0..period).map(back).fold((0.0, 0.0), |(real, imaginary), step| {
            let angle = TAU * (now.cycles - step.at) as f64 / cycles;
            let volts = analog.dac_volts(step.code, true);
            (real + volts * angle.cos(), imaginary + volts * angle.sin())
        });
        Some(Self {
            peak_volts: 2.0 * f64::hypot(real, imaginary) / period as f64,
            phase: imaginary.atan2(real),
            omega: TAU * now.core_hz as f64 / cycles,
        })
    }
}

impl Load {
    pub(super) fn drives(pin: Pin) -> bool {
        [VOLTAGE, CURRENT].contains(&pin)
    }

    /// How far one of its two pins is from half the supply.
    pub(super) fn volts(&self, pin: Pin, excitation: &Excitation, random: &mut Random) -> f64 {
        let amperes = excitation.peak_volts * AMPERES_A_VOLT * self.current_share;
        let reactance = 1.0 / (excitation.omega * self.farads);
        let (peak, lag) = match pin {
            VOLTAGE => (90.0 * amperes * self.ohms.hypot(reactance), reactance.atan2(self.ohms)),
            _ => (4000.0 * amperes, 0.0),
        };
        let noise = self.noise_share / SQRT_2 * random.normal();
        peak * ((excitation.phase - lag).cos() + noise)
    }
}
