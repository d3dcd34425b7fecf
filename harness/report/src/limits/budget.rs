//! Fixed limits on what an image may cost.

use super::{Finding, Unit, label, rounded};
use crate::{Image, Outcome, Results};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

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

impl Budget {
    fn selects(&self, image: &Image) -> bool {
        let acquisition = image.acquisition.clone().unwrap_or("blocking".into());
        [
            (&self.app, &image.app),
            (&self.acquisition, &acquisition),
            (&self.detector, &image.detector),
            (&self.board, &image.board),
            (&self.drivers, &image.drivers),
        ]
        .iter()
        .all(|(wanted, own)| wanted.as_ref().is_none_or(|wanted| wanted == *own))
    }

    /// Each limit, with its figure's name, unit and value.
    fn limits(&self, image: &Image) -> Vec<(String, Unit, Option<f64>, f64)> {
        let estimate = image.is_virtual;
        let sizes = [
            ("flash", Some(image.text.saturating_add(image.data)), self.flash),
            ("RAM", Some(image.data.saturating_add(image.bss)), self.ram),
            ("stack", Some(image.stack_peak).filter(|&peak| peak > 0), self.stack),
        ];
        let size = |(name, value, limit): (&str, Option<u64>, Option<u64>)| {
            Some((name.into(), Unit::Bytes, value.map(|value| value as f64), limit? as f64))
        };
        let mut limits: Vec<_> = sizes.into_iter().filter_map(size).collect();
        let total = image.total_load().map(|(_, worst)| worst);
        limits.extend(self.load.map(|limit| ("total load, worst".into(), Unit::Load { estimate }, total, limit)));
        // An image that finished no case has not told its tasks.
        let has = |name: &str| image.tasks.is_empty() || image.tasks.iter().any(|task| task.name == name);
        let ran = |name: &str| image.tasks.iter().find(|task| task.name == name && task.calls > 0);
        for (name, &limit) in self.cycles.iter().filter(|(name, _)| has(name)) {
            let worst = ran(name).map(|task| task.cycles_max as f64);
            limits.push((format!("{name}, worst"), Unit::Cycles { estimate }, worst, limit as f64));
        }
        for (name, &limit) in self.task_load.iter().filter(|(name, _)| has(name)) {
            let worst = ran(name).and_then(|task| task.load(task.cycles_max as f64, image.clock_hz));
            limits.push((format!("{name}, worst load"), Unit::Load { estimate }, worst, limit));
        }
        limits
    }

    /// What it asks that can never be checked.
    fn mistakes(&self, images: &[&Image]) -> Vec<(&str, String)> {
        let tasks = || images.iter().flat_map(|image| &image.tasks);
        let Some(image) = images.iter().find(|image| !image.tasks.is_empty()) else { return Vec::new() };
        let known = image.tasks.iter().map(|task| task.name.as_str()).collect::<Vec<_>>().join(", ");
        let named = self.cycles.keys().map(|name| (name, false)).chain(self.task_load.keys().map(|name| (name, true)));
        let mut mistakes = Vec::new();
        for (name, needs_period) in named {
            let cause = match tasks().filter(|task| task.name == *name).map(|task| task.rate_hz.is_some()).max() {
                None => format!("no image of this budget has a task `{name}`; in heartrig.toml, name one of {known}"),
                Some(false) if needs_period => {
                    format!("`{name}` has no period and so no load; in heartrig.toml, limit its `cycles`")
                }
                Some(_) => continue,
            };
            mistakes.push((name.as_str(), cause));
        }
        mistakes
    }
}

pub(super) fn findings(results: &Results) -> Vec<Finding> {
    let budgets = &results.limits.budgets;
    let mut findings = Vec::new();
    for (budget, number) in budgets.iter().zip(1..) {
        let images: Vec<_> = results.images.iter().filter(|image| budget.selects(image)).collect();
        let about =
            |figure, outcome, cause| Finding::about("budget", &format!("number {number}"), figure, outcome, cause);
        findings.extend(budget.mistakes(&images).into_iter().map(|(task, cause)| about(task, Outcome::Error, cause)));
        // An image from elsewhere may call its drivers anything, so this cannot be refused beforehand.
        if let Some(name) = budget.drivers.as_deref().filter(|name| !["hal", "register"].contains(name))
            && results.images.iter().all(|image| image.drivers != name)
        {
            findings.push(about("", Outcome::Skipped, format!("no image of this run has the driver set `{name}`")));
        }
    }
    for image in &results.images {
        let mut tightest = Vec::<(String, Unit, Option<f64>, f64)>::new();
        for limit in budgets.iter().filter(|budget| budget.selects(image)).flat_map(|budget| budget.limits(image)) {
            match tightest.iter_mut().find(|known| known.0 == limit.0) {
                Some(known) => known.3 = known.3.min(limit.3),
                None => tightest.push(limit),
            }
        }
        for (figure, unit, value, limit) in tightest {
            let said = |value, how| format!("{} {} is {how} the budget of {limit}", rounded(value, 6), unit.name());
            let (outcome, message) = match value {
                None => (Outcome::Skipped, "no case measured it".into()),
                Some(value) if value > limit => (Outcome::Fail, said(value, "over")),
                Some(value) => (Outcome::Pass, said(value, "within")),
            };
            let (image, against) = (label(image), Some(limit));
            findings.push(Finding { check: "budget", image, figure, unit, value, against, outcome, message });
        }
    }
    findings
}
