//! The `[[budget]]` and `[baseline]` tables of `heartrig.toml`.

use crate::boards::Spec;
use crate::config::{Amount, Config};
use crate::error::unknown;
use crate::plan::choose_application;
use crate::{Acquisition, Error, Suite};
use heartrig_results::{Budget, Limits, Thresholds};
use serde::Deserialize;
use std::collections::BTreeMap;
use toml::Spanned;

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct BudgetConfig {
    app: Option<Spanned<String>>,
    detector: Option<Spanned<String>>,
    acquisition: Option<Spanned<String>>,
    board: Option<Spanned<String>>,
    drivers: Option<String>,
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

impl Suite {
    /// The configuration's budgets and thresholds, without a baseline.
    pub fn limits(&self) -> Result<Limits, Error> {
        let (given, usual) = (&self.config.baseline, Thresholds::default());
        let or = |given: Option<Amount>, usual| given.map_or(usual, |amount| amount.0);
        let thresholds = Thresholds {
            flash_percent: or(given.flash_percent, usual.flash_percent),
            ram_percent: or(given.ram_percent, usual.ram_percent),
            stack_percent: or(given.stack_percent, usual.stack_percent),
            cycles_percent: or(given.cycles_percent, usual.cycles_percent),
            slack_bytes: or(given.slack_bytes, usual.slack_bytes),
            slack_cycles: or(given.slack_cycles, usual.slack_cycles),
        };
        let budgets = self.config.budget.iter().map(|given| budget(given, &self.config)).collect::<Result<_, _>>()?;
        Ok(Limits { budgets, baseline: None, thresholds })
    }
}

/// A budget that selects or limits nothing could never fail, so it is refused.
fn budget(table: &Spanned<BudgetConfig>, config: &Config) -> Result<Budget, Error> {
    let given = table.get_ref();
    given.app.iter().try_for_each(|app| config.check_app(app))?;
    if let Some(detector) = given.detector.as_ref().filter(|_| config.variants.is_empty()) {
        let app = given.app.as_ref().map(|app| app.get_ref().as_str());
        choose_application(app, Some(detector.get_ref())).map_err(|error| config.mistake(detector.span(), error))?;
    }
    if let Some(mode) = given.acquisition.as_ref().filter(|mode| Acquisition::named(mode.get_ref()).is_none()) {
        let error = unknown("acquisition", mode.get_ref(), Acquisition::ALL.map(Acquisition::name));
        return Err(config.mistake(mode.span(), error));
    }
    if let Some(board) = &given.board {
        Spec::find(board.get_ref(), config).map_err(|error| config.mistake(board.span(), error))?;
    }
    let limits = Budget {
        flash: given.flash,
        ram: given.ram,
        stack: given.stack,
        load: given.load.map(|load| load.0),
        cycles: given.cycles.clone(),
        task_load: given.task_load.iter().map(|(task, load)| (task.clone(), load.0)).collect(),
        ..Budget::default()
    };
    if limits == Budget::default() {
        let cause = "this budget limits nothing; give it flash, ram, stack, load, cycles or task_load";
        return Err(config.mistake(table.span(), cause));
    }
    let name = |name: &Option<Spanned<String>>| name.as_ref().map(|name| name.get_ref().clone());
    Ok(Budget {
        app: name(&given.app),
        detector: name(&given.detector),
        acquisition: name(&given.acquisition),
        board: name(&given.board),
        drivers: given.drivers.clone(),
        ..limits
    })
}
