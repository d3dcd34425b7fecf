//! `[tolerance]` in `heartrig.toml`.

use serde::Deserialize;

/// The limits that hold where a fixture states none.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Tolerance {
    /// For fixtures that state none.
    pub(crate) bpm: Amount,
    /// How far a captured code may be from the analog loop's line.
    pub(crate) dac_codes: Amount,
    /// How long a detector may take to report a beat, so that the last ones do not count as missed.
    pub(crate) delay_s: Amount,
    /// How far an output may be from a value in `[reference.values]` that has no tolerance of its own.
    pub(crate) values_percent: Amount,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { bpm: Amount(2.0), dac_codes: Amount(20.0), delay_s: Amount(0.5), values_percent: Amount(0.5) }
    }
}

/// A finite number that is not negative.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "f64")]
pub struct Amount(pub f64);

impl TryFrom<f64> for Amount {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        if value.is_finite() && value >= 0.0 {
            Ok(Self(value))
        } else {
            Err(format!("{value} will not do; give a number from 0 up"))
        }
    }
}
