//! A user's own application. The host lacks its algorithm, so it is held to the user's model, and
//! through its outputs `bpm` and `beats`, and those that a fixture gives values for, to the fixtures.

mod model;
mod tolerance;

pub use model::ReferenceConfig;

use crate::apps::Judge;
use crate::apps::ecg::{beats, bpm_tolerance, rate, rate_limit};
use crate::back_to_back::Stimulus;
use crate::config::{Config, Tolerance};
use crate::error::other_application;
use crate::trial::Trial;
use crate::verdict::Held;
use crate::{Error, outputs, plot};
use heartrig_recording::{Fixture, Reference};
use heartrig_report::{BeatScore, Case, Headline, Plot, Value, Values};
use heartrig_runner::{Description, EventKind, Image, OutputKind, Transcript};
use model::Model;
use std::sync::OnceLock;

/// An output's reports, as the frame and the value.
type Changes = Vec<(u64, f64)>;

pub struct Own {
    name: String,
    model: Option<Model>,
    /// The first image's, which tells the outputs that fixtures can judge.
    first: OnceLock<Description>,
}

fn has_bpm(description: &Description) -> bool {
    description.outputs.iter().any(|output| output.name == "bpm" && output.kind != OutputKind::Time)
}

fn has_beats(description: &Description) -> bool {
    description.outputs.iter().any(|output| output.name == "beats" && output.kind == OutputKind::Time)
}

/// Refuses reference values of which none could be checked, as the case could then not fail.
fn check_values(fixture: &Fixture, description: &Description) -> Result<(), Error> {
    let Reference::Values(values) = fixture.reference() else { return Ok(()) };
    let outputs = description.outputs.iter().filter(|output| output.kind != OutputKind::Time);
    let names = Vec::from_iter(outputs.map(|output| output.name.as_str()));
    if names.iter().any(|name| values.contains_key(*name)) {
        return Ok(());
    }
    Err(Error::Usage(format!(
        "the fixture {} gives values for `{}`, and `{}` has the outputs `{}`; name them alike in [reference.values]",
        fixture.name(),
        Vec::from_iter(values.keys().map(String::as_str)).join("`, `"),
        description.app,
        names.join("`, `")
    )))
}

impl Own {
    pub fn new(name: String, config: &Config, parameters: &[(String, f32)]) -> Result<Self, Error> {
        let model = config.reference.as_ref().map(|given| Model::new(given, config, parameters)).transpose()?;
        Ok(Self { name, model, first: OnceLock::new() })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Checks an image, and runs the model, so that a mistake in either shows before any flashing.
    pub fn prepare(&self, image: &Image, fixture: Option<&Fixture>) -> Result<(), Error> {
        let (description, path) = (image.description(), image.path().display());
        if description.app != self.name {
            return Err(other_application(image));
        }
        let first = self.first.get_or_init(|| description.clone());
        if (has_bpm(first), has_beats(first)) != (has_bpm(description), has_beats(description)) {
            let cause = "differs from another variant in having the outputs `bpm` and `beats:time`";
            return Err(Error::Usage(format!("{path} {cause}; give all the same, or run them apart")));
        }
        if description.channels.len() != 1 {
            let count = description.channels.len();
            return Err(Error::Usage(format!("{path} takes {count} channels, and a fixture has one")));
        }
        match (&self.model, fixture) {
            (Some(model), Some(fixture)) => model.of_fixture(fixture, description).map(drop),
            (None, Some(fixture)) => check_values(fixture, description),
            _ => Ok(()),
        }
    }

    /// The tolerances against the model, for the evidence.
    pub fn limits(&self) -> Vec<(String, f64)> {
        self.model.as_ref().map(Model::limits).unwrap_or_default()
    }

    /// `seen` gives the codes that the target got, which are the fixture's unless they were `captured`.
    pub fn compare(
        &self,
        trial: &mut Trial,
        fixture: &Fixture,
        seen: Stimulus,
        captured: bool,
        target: &Transcript,
    ) -> Result<(), heartrig_runner::Error> {
        let (description, record) = (trial.pair.image.description(), &mut trial.record);
        let frames = (record.signal_seconds * description.rate).round() as u64;
        let reported = |index: usize| -> Changes {
            let events = target.events.iter().filter(|event| event.kind == EventKind::Output(index as u8));
            events.map(|event| (event.frame, outputs::decode(description.outputs[index].kind, event.value))).collect()
        };
        let expected = self.model.as_ref().map(|model| match captured {
            true => model.run(fixture, description, seen),
            false => model.of_fixture(fixture, description),
        });
        let expected = expected.transpose().map_err(|error| heartrig_runner::Error::input(error.to_string()))?;
        let expected = expected.unwrap_or_default();

        let mut plot = Plot { stages: plot::inputs(description, frames, seen()?)?, ..Plot::default() };
        let mut misses = Vec::new();
        for (index, output) in description.outputs.iter().enumerate() {
            let (name, changes, due) = (&output.name, reported(index), expected.get(&output.name));
            if output.kind == OutputKind::Time {
                plot.events.get_or_insert_with(|| name.clone());
            } else if record.headline.as_ref().is_some_and(|headline| headline.value == *name) {
                plot.target = plot::steps(name, frames, changes.iter().copied());
                plot.host = plot::steps(name, frames, due.into_iter().flatten().copied());
            }
            if let Some((model, due)) = self.model.as_ref().zip(due) {
                record.host.insert(name.clone(), summary(output.kind, due, description.rate));
                let miss = model.tolerance(name).compare(output.kind, &changes, due, frames, description.rate);
                misses.extend(miss.map(|miss| format!("`{name}` leaves the reference model: {miss}")));
            }
        }
        record.plot = Some(plot);
        if self.model.is_none() && record.reference.is_empty() {
            record
                .notes
                .push("nothing checks its outputs, only that it runs; add a [reference] to heartrig.toml".into());
        }
        if misses.is_empty() { Ok(()) } else { Err(heartrig_runner::Error::firmware(misses.join("\n"))) }
    }

    /// An image with beats and no rate is held to the rate of its beats, unless their score decides.
    fn holds_rate(&self, fixture: &Fixture) -> bool {
        self.has(has_bpm) || (self.has(has_beats) && fixture.beat_thresholds().is_none())
    }

    fn has(&self, output: fn(&Description) -> bool) -> bool {
        self.first.get().is_some_and(output)
    }
}

/// As [`outputs::values`] gives it for the target.
fn summary(kind: OutputKind, changes: &Changes, rate_hz: f64) -> Value {
    match changes.last().map_or(0.0, |change| change.1) {
        _ if kind == OutputKind::Time => Value::Times(changes.iter().map(|change| change.1 / rate_hz).collect()),
        last if kind != OutputKind::Float && last.fract() == 0.0 => Value::Integer(last as i64),
        last => Value::Number(last),
    }
}

impl Judge for Own {
    fn headline(&self) -> Option<Headline> {
        let outputs = &self.first.get()?.outputs;
        if self.has(has_bpm) {
            let spread = outputs.iter().find(|output| output.name == "bpm_sd").map(|output| output.name.clone());
            return Some(Headline { value: "bpm".into(), spread, unit: "BPM".into(), more: Vec::new() });
        }
        let first = outputs.iter().find(|output| output.kind != OutputKind::Time)?;
        Some(Headline { value: first.name.clone(), spread: None, unit: first.name.clone(), more: Vec::new() })
    }

    fn reference(&self, fixture: &Fixture) -> Values {
        let applies = self.has(has_bpm) || self.has(has_beats) || matches!(fixture.reference(), Reference::Values(_));
        if applies { rate::reference(fixture, rate::exact) } else { Values::new() }
    }

    fn against_reference(&self, record: &mut Case, fixture: &Fixture, tolerance: &Tolerance) -> Vec<Held> {
        if self.has(has_bpm) && !self.has(has_beats) && fixture.beat_thresholds().is_some() {
            record.weakened.push("the fixture's beats are not scored: the image has no output `beats:time`".into());
        }
        let due = outputs::number(&record.reference, "bpm").filter(|_| self.holds_rate(fixture));
        let measured = if self.has(has_bpm) {
            &record.measured
        } else {
            &rate::of_beats(outputs::times(&record.measured, "beats"), rate::exact)
        };
        Vec::from_iter(due.map(|due| rate::held(measured, due, bpm_tolerance(fixture, tolerance))))
    }

    fn tolerances(&self, fixture: &Fixture, tolerance: &Tolerance, _detector: &str) -> Vec<(&'static str, f64)> {
        let rate = rate_limit(fixture, tolerance).filter(|_| self.holds_rate(fixture));
        let beats = beats::tolerances(fixture, tolerance.delay_s.0).filter(|_| self.has(has_beats));
        rate.into_iter().chain(beats).collect()
    }

    fn score(&self, measured: &Values, fixture: &Fixture, tolerance: &Tolerance, _detector: &str) -> Option<BeatScore> {
        self.has(has_beats).then(|| beats::score(measured, fixture, tolerance.delay_s.0))?
    }
}
