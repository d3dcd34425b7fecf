//! Budgets and baselines. Results hold the limits and not the findings, which are worked out anew
//! from the figures: what a shard found says little about the whole.

mod baseline;
mod budget;
mod changes;

pub use baseline::Baseline;
pub use budget::Budget;
pub use changes::Thresholds;
pub(crate) use changes::{Comparison, comparisons};

use crate::words::{Setup, Variant, counted};
use crate::{Error, Image, Outcome, Results};
use serde::{Deserialize, Serialize};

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
    pub(crate) fn is_unset(&self) -> bool {
        *self == Self::default()
    }

    /// The limits of two parts of one run, of which one may have none.
    pub(crate) fn merged(&self, other: &Self) -> Result<Self, Error> {
        match (self.is_unset(), other.is_unset()) {
            (true, _) => Ok(other.clone()),
            (false, false) if self != other => Err(Error::DifferentLimits),
            _ => Ok(self.clone()),
        }
    }
}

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
