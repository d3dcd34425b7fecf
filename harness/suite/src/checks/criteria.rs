//! What a fixture's outputs are checked against.

use crate::config::Tolerance;
use heartrig_recording::{Fixture, Reference};
use heartrig_runner::{Output, OutputKind};

/// A fixture, with the project's tolerances and the outputs of the image that plays it.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Criteria<'a> {
    /// The fixture.
    pub fixture: &'a Fixture,
    pub(crate) tolerance: &'a Tolerance,
    /// Empty until the image is built.
    pub outputs: &'a [Output],
}

impl<'a> Criteria<'a> {
    /// How far a rate may be from the reference's.
    pub fn bpm_tolerance(&self) -> f64 {
        self.fixture.value_tolerance("bpm").or(self.fixture.bpm_tolerance()).unwrap_or(self.tolerance.bpm.0)
    }

    /// How long a detector may take to report a beat, so that the last ones do not count as missed.
    pub fn delay_s(&self) -> f64 {
        self.tolerance.delay_s.0
    }

    /// The fixture's `[reference.values]`, each with its name and how far an output may be from it.
    /// `own` gives an application's limit for a name and a value, if it has one.
    pub fn value_limits(&self, own: impl Fn(&str, f64) -> Option<f64>) -> Vec<(&'a str, f64, f64)> {
        let Reference::Values(values) = self.fixture.reference() else { return Vec::new() };
        let limit = |name: &str, due: f64| {
            let is_rate = name.split('_').any(|word| word == "bpm");
            let usual =
                if is_rate { self.bpm_tolerance() } else { due.abs() * self.tolerance.values_percent.0 / 100.0 };
            self.fixture.value_tolerance(name).or(own(name, due)).unwrap_or(usual)
        };
        values.iter().map(|(name, &due)| (name.as_str(), due, limit(name, due))).collect()
    }

    pub(crate) fn has_bpm(&self) -> bool {
        self.outputs.iter().any(|output| output.name == "bpm" && output.kind != OutputKind::Time)
    }

    pub(crate) fn has_beats(&self) -> bool {
        self.outputs.iter().any(|output| output.name == "beats" && output.kind == OutputKind::Time)
    }
}
