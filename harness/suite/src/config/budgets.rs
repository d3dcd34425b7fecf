//! The `[[budget]]` and `[baseline]` tables of `heartrig.toml`.

use super::tolerance::Amount;
use heartrig_results::{Budget, Thresholds};
use serde::Deserialize;
use std::collections::BTreeMap;
use toml::Spanned;

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct BudgetConfig {
    pub app: Option<Spanned<String>>,
    pub detector: Option<Spanned<String>>,
    pub acquisition: Option<Spanned<String>>,
    pub board: Option<Spanned<String>>,
    pub drivers: Option<String>,
    flash: Option<u64>,
    ram: Option<u64>,
    stack: Option<u64>,
    load: Option<Amount>,
    cycles: BTreeMap<String, u64>,
    task_load: BTreeMap<String, Amount>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BaselineConfig {
    flash_percent: Option<Amount>,
    ram_percent: Option<Amount>,
    stack_percent: Option<Amount>,
    cycles_percent: Option<Amount>,
    slack_bytes: Option<Amount>,
    slack_cycles: Option<Amount>,
}

impl BudgetConfig {
    /// Its limits alone, without what selects the images.
    pub fn limits(&self) -> Budget {
        Budget {
            flash: self.flash,
            ram: self.ram,
            stack: self.stack,
            load: self.load.map(|load| load.0),
            cycles: self.cycles.clone(),
            task_load: self.task_load.iter().map(|(task, load)| (task.clone(), load.0)).collect(),
            ..Budget::default()
        }
    }
}

impl BaselineConfig {
    pub fn thresholds(&self) -> Thresholds {
        let usual = Thresholds::default();
        let or = |given: Option<Amount>, usual| given.map_or(usual, |amount| amount.0);
        Thresholds {
            flash_percent: or(self.flash_percent, usual.flash_percent),
            ram_percent: or(self.ram_percent, usual.ram_percent),
            stack_percent: or(self.stack_percent, usual.stack_percent),
            cycles_percent: or(self.cycles_percent, usual.cycles_percent),
            slack_bytes: or(self.slack_bytes, usual.slack_bytes),
            slack_cycles: or(self.slack_cycles, usual.slack_cycles),
        }
    }
}
