//! `results.json`, and every report that is made from it. Nothing here talks to a board.

mod beats;
mod error;
mod evidence;
mod files;
mod footprint;
mod html;
mod journal;
mod junit;
mod limits;
mod load;
mod markdown;
mod merge;
mod plot;
mod remarks;
mod results;
mod sheets;
mod tables;
mod terminal;
mod words;

pub use beats::{BeatCounts, BeatScore, DatabaseScore, RecordScore};
pub use error::Error;
pub use evidence::{Checkout, Checksums, Evidence, Hardware, Requirement};
pub use footprint::{Lines, Share, Sources, sizes};
pub use html::html;
pub use journal::Journal;
pub use limits::{Baseline, Budget, Limits, Thresholds};
pub use plot::{Plot, Trace};
pub use results::*;
pub use terminal::{case_line, terminal};
