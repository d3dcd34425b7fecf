//! Recordings and fixtures, and their way to the codes that an ADC would deliver.
//!
//! ```text
//! fixture folder or recording -> millivolts -> resampler -> front end -> codes
//! ```
//!
//! Every step is a stream, so memory does not grow with the signal. All arithmetic is plain IEEE
//! or `libm`, so the codes do not depend on the platform's math library.

mod annotations;
mod batch;
mod beat_list;
mod binary;
mod codes;
mod draft;
mod edf;
mod error;
mod expected_failure;
mod export;
mod fixture;
mod front_end;
mod kind;
mod manifest;
mod options;
mod plot;
mod recording;
mod resample;
mod score;
mod signal_file;
mod source;
mod synth;
mod table;
mod wav;
mod wfdb;

pub use batch::Batch;
pub use beat_list::BeatUnit;
pub use codes::Codes;
pub use draft::Draft;
pub use error::Error;
pub use expected_failure::ExpectedFailure;
pub use fixture::{BeatThresholds, Fixture, Reference};
pub use kind::SignalKind;
pub use options::{ReadOptions, Unit};
pub use recording::Recording;
pub use score::{Comparison, LabelledRecord};
pub use synth::Synth;
pub use table::outputs::{OutputRow, OutputTable};

/// One channel in millivolts, as every reader delivers it.
pub type Samples = Box<dyn Iterator<Item = Result<f64, Error>> + Send>;

/// Sample rates in hertz that any signal may have. The bounds keep the resampler's window small.
const RATES: std::ops::RangeInclusive<f64> = 1.0..=1e6;

/// Heart rates that a reference may state.
const HEART_RATES: std::ops::RangeInclusive<f64> = 0.0..=300.0;
