//! The budgets and thresholds of a profile. Results hold these and not the findings, which each
//! report works out anew from the figures.

use crate::baseline::Baseline;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What the images' figures are held to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Limits {
    /// Each holds for every image that it selects.
    pub budgets: Vec<Budget>,
    /// The earlier figures to compare with.
    pub baseline: Option<Baseline>,
    /// How far a figure may grow beyond the baseline's.
    pub thresholds: Thresholds,
}

impl Limits {
    /// Whether there is nothing to hold the figures to.
    pub fn is_unset(&self) -> bool {
        *self == Self::default()
    }
}

/// Limits for the images that have its `app`, `detector`, `acquisition`, `board` and `drivers`, as far as it names them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Budget {
    /// The application.
    pub app: Option<String>,
    /// Its detector.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detector: Option<String>,
    /// How it takes samples. An image that does not say counts as `blocking`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acquisition: Option<String>,
    /// The board's name.
    pub board: Option<String>,
    /// The driver set.
    pub drivers: Option<String>,
    /// Bytes of text and data.
    pub flash: Option<u64>,
    /// Bytes of data and bss.
    pub ram: Option<u64>,
    /// Bytes of stack at its peak.
    pub stack: Option<u64>,
    /// The worst load of all periodic tasks together, in percent.
    pub load: Option<f64>,
    /// Each task's longest call.
    pub cycles: BTreeMap<String, u64>,
    /// Each task's worst load, in percent.
    pub task_load: BTreeMap<String, f64>,
}

/// A figure fails if it grows by more than its percentage and also by more than its slack.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Thresholds {
    pub flash_percent: f64,
    pub ram_percent: f64,
    pub stack_percent: f64,
    pub cycles_percent: f64,
    pub slack_bytes: f64,
    pub slack_cycles: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            flash_percent: 2.0,
            ram_percent: 2.0,
            stack_percent: 5.0,
            cycles_percent: 5.0,
            slack_bytes: 32.0,
            slack_cycles: 10.0,
        }
    }
}
