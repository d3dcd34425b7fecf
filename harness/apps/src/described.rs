//! The application that `heartrig.toml` describes. It has no rules of its own, so its outputs get the usual checks.

use heartrig_recording::SignalKind;
use heartrig_runner::{Description, OutputKind};
use heartrig_suite::application::{Application, Described};
use std::sync::OnceLock;

pub struct TomlApplication {
    described: Described,
    /// Whether the first image has the outputs `bpm` and `beats:time`.
    first: OnceLock<[bool; 2]>,
}

impl TomlApplication {
    pub fn new(described: Described) -> Self {
        Self { described, first: OnceLock::new() }
    }
}

impl Application for TomlApplication {
    fn name(&self) -> &str {
        &self.described.name
    }

    fn signal(&self) -> Option<SignalKind> {
        Some(self.described.signal)
    }

    fn detector(&self) -> Option<&str> {
        self.described.detector.as_deref()
    }

    /// The variants share a table, so they must be checked alike.
    fn accept(&self, image: &Description) -> Result<(), String> {
        let has = |(name, is_time): (&str, bool)| {
            image.outputs.iter().any(|output| output.name == name && (output.kind == OutputKind::Time) == is_time)
        };
        let outputs = [("bpm", false), ("beats", true)].map(has);
        if *self.first.get_or_init(|| outputs) == outputs {
            return Ok(());
        }
        let cause = "differs from another variant in having the outputs `bpm` and `beats:time`";
        Err(format!("{cause}; give all the same, or run them apart"))
    }
}
