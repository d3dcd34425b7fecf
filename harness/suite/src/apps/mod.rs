//! The host's side of each application: its models, and what counts as right.

/// Fails the case, as the firmware's fault, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(heartrig_runner::Error::firmware(format!($($message)+)));
        }
    }};
}

mod compress;
pub mod ecg;
mod emg_lbia;
pub mod monitor;
mod ppg;

use crate::back_to_back::Stimulus;
use crate::config::{Config, Tolerance};
use crate::error::{Error, unknown};
use crate::own::Own;
use crate::plot::Drawing;
use crate::trial::Trial;
use crate::verdict::Held;
use heartrig_recording::{Fixture, SignalKind};
use heartrig_report::{BeatScore, Case, Headline, Trace, Values};
use heartrig_runner::{Cues, Event, Model};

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

    /// The kind of the fixtures that it plays.
    pub fn signal(&self, config: &Config) -> SignalKind {
        match self {
            Subject::BuiltIn(app) => app.algorithm().map_or(SignalKind::Ecg, |algorithm| algorithm.signal()),
            Subject::Own(_) => config.signal,
        }
    }

    /// None for an application that plays no fixtures.
    pub fn judge(&self) -> Option<&dyn Judge> {
        match self {
            Subject::BuiltIn(app) => app.algorithm().map(|algorithm| algorithm as &dyn Judge),
            Subject::Own(own) => Some(&**own),
        }
    }
}

/// Holds an application's outputs to what a fixture knows of its signal.
pub trait Judge: Sync {
    /// The figure that the results table shows.
    fn headline(&self) -> Option<Headline>;
    /// The outputs that a fixture's reference calls for.
    fn reference(&self, fixture: &Fixture) -> Values;
    /// The outputs that it has a rule of its own for, beside the fixture's reference.
    fn against_reference(&self, record: &mut Case, fixture: &Fixture, tolerance: &Tolerance) -> Vec<Held>;
    /// Its own tolerance for a value in `[reference.values]`. An output that has one must be there.
    fn value_limit(&self, _name: &str, _due: f64) -> Option<f64> {
        None
    }
    /// Every limit that its checks apply to a fixture, by a name that ends in the unit.
    fn tolerances(&self, fixture: &Fixture, tolerance: &Tolerance, detector: &str) -> Vec<(&'static str, f64)>;
    /// Their beats against the fixture's, if it has reference beats.
    fn score(
        &self,
        _measured: &Values,
        _fixture: &Fixture,
        _tolerance: &Tolerance,
        _detector: &str,
    ) -> Option<BeatScore> {
        None
    }
}

/// One of heartrig's own.
pub trait Application: Sync {
    /// Also the name of its package in the firmware's workspace.
    fn name(&self) -> &'static str;
    /// The features of the chips that it runs on, the default first.
    fn chips(&self) -> &'static [&'static str];
    /// The default first. Each of the others is a feature of the package.
    fn detectors(&self) -> &'static [&'static str] {
        &[]
    }
    /// Whether it has every mode of acquisition. Each but the first is a feature of the package.
    fn has_acquisitions(&self) -> bool {
        false
    }
    /// Its cases that play no fixture.
    fn checks(&self) -> &'static [Check];
    /// None if it plays no fixtures.
    fn algorithm(&self) -> Option<&'static dyn Algorithm>;
}

/// What an application makes of a fixture, as the host has it too.
pub trait Algorithm: Judge {
    /// The kind of the fixtures that it plays.
    fn signal(&self) -> SignalKind;
    /// Adds what the host works out from the events, and from the codes that `seen` gives.
    fn derive(&self, _events: &[Event], _seen: Stimulus, _values: &mut Values) -> Result<(), heartrig_runner::Error> {
        Ok(())
    }
    /// What the HTML page draws for each fixture.
    fn drawing(&self, detector: &str) -> Drawing;
    /// Further traces, of the host's events.
    fn traces(&self, _events: &[Event], _seconds: f64) -> Vec<Trace> {
        Vec::new()
    }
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
    /// Whether `profile` runs it too, as it has tasks that no fixture reaches.
    pub profiled: bool,
    /// Whether it needs parts that only a virtual board has.
    pub needs_bench: bool,
    pub run: Script,
}

type Script = fn(&mut Trial) -> Result<(), heartrig_runner::Error>;

impl Check {
    const fn new(name: &'static str, seconds: f64, run: Script) -> Self {
        Self { name, seconds, profiled: false, needs_bench: false, run }
    }

    const fn profiled(self) -> Self {
        Self { profiled: true, ..self }
    }

    const fn on_bench(self) -> Self {
        Self { needs_bench: true, ..self }
    }
}

/// For a plan that is only to find an image.
pub static NOTHING: Check = Check::new("", 0.0, |_| Ok(()));

/// The default first.
pub static ALL: [&dyn Application; 5] =
    [&ecg::Ecg, &monitor::EcgMonitor, &ppg::Ppg, &emg_lbia::EmgLbia, &compress::EcgCompress];

pub fn find(name: Option<&str>) -> Result<&'static dyn Application, Error> {
    let Some(name) = name else { return Ok(ALL[0]) };
    ALL.into_iter()
        .find(|app| app.name() == name)
        .ok_or_else(|| unknown("application", name, ALL.map(|app| app.name())))
}
