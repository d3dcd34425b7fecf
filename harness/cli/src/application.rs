//! Scripted checks and applications of your own. heartrig's own applications are made of the same parts.
//!
//! A [`Check`] in [`Options::checks`](crate::Options::checks) adds a case to any application. An
//! [`Application`] in [`Options::application`](crate::Options::application) also brings a model and rules.
//!
//! ```no_run
//! use heartrig::application::{Check, Cue, Error};
//!
//! let flat_line = Check::new("flat-line", |attempt| {
//!     let outputs = attempt.play(vec![Cue::Sample(2048); 5100])?;
//!     match outputs["bpm"].number() {
//!         Some(0.0) => Ok(()),
//!         bpm => Err(Error::firmware(format!("a flat line gives {bpm:?} BPM"))),
//!     }
//! });
//! let mut options = heartrig::Options::default();
//! options.checks.push(flat_line);
//! heartrig::test_main(options);
//! ```

pub use heartrig_boards::{Controls, Pin};
pub use heartrig_recording::{BeatThresholds, Fixture, Reference};
pub use heartrig_results::{BeatCounts, BeatScore, Headline, Trace};
pub use heartrig_runner::{
    Cue, Cues, Description, Error, Event, EventKind, Injection, Measurements, Model, Output, OutputKind, Port, Rig,
    Target,
};
pub use heartrig_suite::application::{Application, Attempt, Check};
pub use heartrig_suite::checks::{Criteria, Figure, usual};
pub use heartrig_suite::play::traces::Drawing;
pub use heartrig_suite::play::{Playback, Stimulus};
