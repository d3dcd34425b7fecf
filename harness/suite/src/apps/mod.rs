//! The host's side of each application: its models, and what counts as right.

pub mod ecg;

use crate::config::Tolerance;
use crate::error::{Error, unknown};
use crate::own::Own;
use crate::plot::Drawing;
use crate::trial::Trial;
use heartrig_recording::Fixture;
use heartrig_report::{BeatScore, Headline, Values};
use heartrig_runner::{Cues, Model};

/// What a run tests.
pub enum Subject {
    BuiltIn(&'static dyn Application),
    Own(Box<Own>),
}

impl Subject {
    pub fn name(&self) -> &str {
        match self {
            Subject::BuiltIn(app) => app.name(),
            Subject::Own(own) => own.name(),
        }
    }

    pub fn judge(&self) -> &dyn Judge {
        match self {
            Subject::BuiltIn(app) => *app,
            Subject::Own(own) => &**own,
        }
    }
}

/// Holds an application's outputs to what a fixture knows of its signal.
pub trait Judge: Sync {
    /// The figure that the results table shows.
    fn headline(&self) -> Option<Headline>;
    /// The outputs that a fixture's reference calls for.
    fn reference(&self, fixture: &Fixture) -> Values;
    /// How the outputs miss the fixture's reference, if they do.
    fn against_reference(&self, measured: &Values, fixture: &Fixture, tolerance: &Tolerance) -> Option<String>;
    /// Every limit that its checks apply to a fixture, by a name that ends in the unit.
    fn tolerances(&self, fixture: &Fixture, tolerance: &Tolerance, detector: &str) -> Vec<(&'static str, f64)>;
    /// Their beats against the fixture's, if it has reference beats.
    fn score(&self, measured: &Values, fixture: &Fixture, tolerance: &Tolerance, detector: &str) -> Option<BeatScore>;
}

/// One of heartrig's own, whose algorithm the host has too.
pub trait Application: Judge {
    /// Also the name of its package in the firmware's workspace.
    fn name(&self) -> &'static str;
    /// The default first. Each of the others is a feature of the package.
    fn detectors(&self) -> &'static [&'static str];
    /// Its cases that play no fixture.
    fn checks(&self) -> &'static [Check];
    /// What the HTML page draws for each fixture.
    fn drawing(&self, detector: &str) -> Drawing;
    /// The algorithm's part of an image's description, in TOML: its rate, outputs and parameters.
    fn description(&self, detector: &str) -> String;
    /// The firmware's algorithm, compiled for the host.
    fn model(&self, detector: &str) -> Box<dyn Model>;
    /// The outputs of a separate, plain version in double precision.
    fn double(&self, detector: &str, cues: Cues) -> Result<Values, heartrig_runner::Error>;
    /// How the outputs stray too far from the double-precision ones, if they do.
    fn against_double(&self, measured: &Values, double: &Values) -> Option<String>;
}

/// A scripted case.
pub struct Check {
    pub name: &'static str,
    /// How much signal it plays.
    pub seconds: f64,
    pub run: fn(&mut Trial) -> Result<(), heartrig_runner::Error>,
}

/// The default first.
pub static ALL: [&dyn Application; 1] = [&ecg::Ecg];

pub fn find(name: Option<&str>) -> Result<&'static dyn Application, Error> {
    let Some(name) = name else { return Ok(ALL[0]) };
    ALL.into_iter()
        .find(|app| app.name() == name)
        .ok_or_else(|| unknown("application", name, ALL.map(|app| app.name())))
}
