//! A case's beat-by-beat score.

use serde::{Deserialize, Serialize};

/// The counts of a comparison after ANSI/AAMI EC57.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BeatCounts {
    /// Reference beats that were found.
    #[serde(rename = "tp")]
    pub true_positives: usize,
    /// Reference beats that were missed.
    #[serde(rename = "fn")]
    pub false_negatives: usize,
    /// Detections that are no beat.
    #[serde(rename = "fp")]
    pub false_positives: usize,
}

impl BeatCounts {
    /// The percentage of the reference beats that were found, if there are any.
    pub fn sensitivity(self) -> Option<f64> {
        self.percent(self.false_negatives)
    }

    /// The percentage of the detections that are beats, if there are any.
    pub fn predictivity(self) -> Option<f64> {
        self.percent(self.false_positives)
    }

    fn percent(self, wrong: usize) -> Option<f64> {
        let all = self.true_positives as f64 + wrong as f64;
        (all > 0.0).then(|| 100.0 * self.true_positives as f64 / all)
    }
}

/// A case's beats against its fixture's. Times are in seconds, shares in percent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BeatScore {
    /// `tp`, `fn` and `fp`.
    #[serde(flatten)]
    pub counts: BeatCounts,
    /// As [`BeatCounts::sensitivity`].
    pub sensitivity: Option<f64>,
    /// As [`BeatCounts::predictivity`].
    pub predictivity: Option<f64>,
    /// The least sensitivity that passes.
    pub min_sensitivity: Option<f64>,
    /// The least predictivity that passes.
    pub min_predictivity: Option<f64>,
    /// Nothing before this is scored.
    pub learning_s: f64,
    /// A beat within this of the signal's end does not count as missed.
    pub delay_s: f64,
    /// The reference beats that were missed.
    pub missed: Vec<f64>,
    /// The detections that are no beat.
    pub false_detections: Vec<f64>,
}
