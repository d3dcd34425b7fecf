//! Units of voltage.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, SettingError};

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
            _ => Err(SettingError::UnknownUnit { text: text.into() }.into()),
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
