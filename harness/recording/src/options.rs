//! What the user can say about a recording that the file does not.

use std::fmt;
use std::str::FromStr;

use crate::{Error, RATES};

/// The read options of the command line.
#[derive(Default, Clone, Debug)]
pub struct ReadOptions {
    /// `--kind`: what the signal is of.
    pub kind: crate::SignalKind,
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
    pub(crate) fn check(&self) -> Result<(), Error> {
        let refuse = |message: String| Err(Error::Setting(message));
        if let Some(rate) = self.rate.filter(|rate| !RATES.contains(rate)) {
            let (low, high) = RATES.into_inner();
            return refuse(format!("--rate {rate} is out of range: give {low} to {high} Hz"));
        }
        if let Some(gain) = self.gain.filter(|gain| !gain.is_normal()) {
            return refuse(format!("--gain {gain} is no scale: give the counts per millivolt"));
        }
        if self.gain.is_some() && self.unit.is_some() {
            return refuse("--unit and --gain both set the scale: give only one".into());
        }
        for (flag, value) in [("--from", self.from), ("--to", self.to)] {
            if let Some(value) = value.filter(|v| !v.is_finite() || *v < 0.0) {
                return refuse(format!("{flag} {value} is out of range: give seconds from 0"));
            }
        }
        let from = self.from.unwrap_or(0.0);
        match self.to {
            Some(to) if to <= from => refuse(format!("--to {to} must be later than --from {from}")),
            _ => Ok(()),
        }
    }
}

/// A unit of voltage. Parses from `V`, `mV`, `uV` or `µV`, in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// V.
    Volt,
    /// mV.
    Millivolt,
    /// µV.
    Microvolt,
}

impl Unit {
    pub(crate) fn millivolts(self) -> f64 {
        match self {
            Self::Volt => 1e3,
            Self::Millivolt => 1.0,
            Self::Microvolt => 1e-3,
        }
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_lowercase().as_str() {
            "v" => Ok(Self::Volt),
            "mv" => Ok(Self::Millivolt),
            // The micro sign and the Greek letter look alike, and both are in use.
            "uv" | "\u{b5}v" | "\u{3bc}v" => Ok(Self::Microvolt),
            _ => Err(Error::Setting(format!("unknown unit `{text}`: use V, mV or uV"))),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Volt => "V",
            Self::Millivolt => "mV",
            Self::Microvolt => "uV",
        })
    }
}
