//! The whole file.

use crate::case::Case;
use crate::evidence::Requirement;
use crate::image::Image;
use crate::limits::Limits;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The version of the file's format.
pub const FORMAT: u32 = 1;

/// Everything that a run found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Results {
    /// [`FORMAT`].
    pub format: u32,
    /// Sorted by name.
    #[serde(with = "crate::shared_plots")]
    pub cases: Vec<Case>,
    /// The images that ran, with their figures over all of their cases.
    pub images: Vec<Image>,
    /// Every requirement that was declared, whether or not a case covers it.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub requirements: BTreeSet<Requirement>,
    /// From `profile`: the budgets and the baseline.
    #[serde(default, skip_serializing_if = "Limits::is_unset")]
    pub limits: Limits,
}

impl Default for Results {
    fn default() -> Self {
        Self {
            format: FORMAT,
            cases: Vec::new(),
            images: Vec::new(),
            requirements: BTreeSet::new(),
            limits: Limits::default(),
        }
    }
}
