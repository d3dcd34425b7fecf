//! Budgets and baselines. Results hold the limits and not the findings, which are worked out anew
//! from the figures: what a shard found says little about the whole.

mod baseline;
mod budget;
mod changes;

pub use baseline::{baseline_of, load_baseline, save_baseline};
pub(crate) use changes::{Comparison, comparisons};

use crate::words::{Setup, Variant, counted};
use heartrig_results::{Image, Outcome, Results};

/// One figure against one limit. `Error` means that the limit cannot be applied as it is written.
pub(crate) struct Finding {
    /// `budget` or `baseline`.
    pub check: &'static str,
    /// Empty if the finding is about no one image.
    pub image: String,
    pub figure: String,
    pub unit: Unit,
    pub value: Option<f64>,
    /// The budget, or the baseline's figure.
    pub against: Option<f64>,
    pub outcome: Outcome,
    pub message: String,
}

impl Finding {
    /// One that has no figures.
    fn about(check: &'static str, image: &str, figure: &str, outcome: Outcome, message: String) -> Self {
        let (image, figure) = (image.into(), figure.into());
        Self { check, image, figure, unit: Unit::None, value: None, against: None, outcome, message }
    }

    pub fn subject(&self) -> String {
        [self.check, &self.image, &self.figure]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(": ")
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    None,
    Bytes,
    Cycles { estimate: bool },
    Load { estimate: bool },
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Unit::None => "",
            Unit::Bytes => "bytes",
            Unit::Cycles { estimate: false } => "cycles",
            Unit::Cycles { estimate: true } => "cycles (estimate)",
            Unit::Load { estimate: false } => "% load",
            Unit::Load { estimate: true } => "% load (estimate)",
        }
    }
}

/// As in `HAL of ecg (envelope) on virtual-f767`.
fn label(image: &Image) -> String {
    format!("{} of {}", Variant::of_image(image), Setup::of_image(image))
}

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

pub(crate) fn findings(results: &Results) -> Vec<Finding> {
    let mut findings = budget::findings(results);
    findings.extend(comparisons(results).into_iter().flat_map(|comparison| comparison.findings));
    findings
}

/// As in `; budgets: 11 kept, 1 exceeded`. Empty without limits.
pub(crate) fn summary(results: &Results) -> String {
    let findings = findings(results);
    let part = |(check, title, within, beyond): (&str, &str, &str, &str)| {
        let count = |outcome| findings.iter().filter(|each| each.check == check && each.outcome == outcome).count();
        let mut parts =
            vec![format!("{} {within}", count(Outcome::Pass)), format!("{} {beyond}", count(Outcome::Fail))];
        parts.extend(Some(count(Outcome::Skipped)).filter(|&n| n > 0).map(|n| format!("{n} not judged")));
        parts.extend(Some(count(Outcome::Error)).filter(|&n| n > 0).map(|n| counted(n, "error", "errors")));
        findings.iter().any(|each| each.check == check).then(|| format!("; {title}: {}", parts.join(", ")))
    };
    let checks =
        [("budget", "budgets", "kept", "exceeded"), ("baseline", "baseline", "within thresholds", "past them")];
    checks.into_iter().filter_map(part).collect()
}

/// The gravest outcome of the cases, and of the limits that do not hold; none if there is no case.
pub fn worst(results: &Results) -> Option<Outcome> {
    let limits = findings(results).into_iter().map(|finding| finding.outcome);
    let cases = results.cases.iter().map(|case| case.outcome).max()?;
    Some(limits.filter(|&outcome| outcome >= Outcome::Fail).fold(cases, Outcome::max))
}
