//! What the user can say about a recording that the file does not.

use crate::error::SettingError;
use crate::signal::{RATES, SignalKind, Unit};

/// The read options of the command line.
#[derive(Default, Clone, Debug)]
pub struct ReadOptions {
    /// `--kind`: what the signal is of.
    pub kind: SignalKind,
    /// `--rate`: samples a second.
    pub rate: Option<f64>,
    /// `--unit`: the unit of the values, in place of the file's.
    pub unit: Option<Unit>,
    /// `--gain`: counts per millivolt, for values that are ADC counts.
    pub gain: Option<f64>,
    /// `--channel`: a signal's name, or its position from 0.
    pub channel: Option<String>,
    /// `--from`: where to start, in seconds after the first sample.
    pub from: Option<f64>,
    /// `--to`: where to stop, in seconds after the first sample.
    pub to: Option<f64>,
}

impl ReadOptions {
    pub(crate) fn check(&self) -> Result<(), SettingError> {
        if let Some(rate_hz) = self.rate.filter(|rate| !RATES.contains(rate)) {
            return Err(SettingError::Rate { rate_hz, range: RATES });
        }
        if let Some(gain) = self.gain.filter(|gain| !gain.is_normal()) {
            return Err(SettingError::Gain { gain });
        }
        if self.gain.is_some() && self.unit.is_some() {
            return Err(SettingError::UnitAndGain);
        }
        for (flag, seconds) in [("--from", self.from), ("--to", self.to)] {
            if let Some(seconds) = seconds.filter(|v| !v.is_finite() || *v < 0.0) {
                return Err(SettingError::Time { flag, seconds });
            }
        }
        let from = self.from.unwrap_or(0.0);
        match self.to {
            Some(to) if to <= from => Err(SettingError::EmptyWindow { from, to }),
            _ => Ok(()),
        }
    }
}
