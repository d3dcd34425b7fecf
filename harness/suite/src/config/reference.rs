//! `[reference]` in `heartrig.toml`: the user's model, and how far the firmware may be from it.

use super::tolerance::Amount;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::num::NonZeroU32;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReferenceConfig {
    pub command: Option<String>,
    pub expected: Option<String>,
    pub timeout_s: Option<NonZeroU32>,
    #[serde(default)]
    pub outputs: BTreeMap<String, OutputTolerance>,
    #[serde(default)]
    pub stages: BTreeMap<String, StageTolerance>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct OutputTolerance {
    pub absolute: Amount,
    /// A fraction of the model's value.
    pub relative: Amount,
    pub time_s: Amount,
}

/// A stage has a value in every frame, so it has no tolerance in time.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct StageTolerance {
    pub absolute: Amount,
    /// A fraction of the model's value.
    pub relative: Amount,
}
