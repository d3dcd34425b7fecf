//! Reads, merges and writes `results.json`, and makes every report from it. Nothing here talks to a board.

mod beats;
mod error;
mod figures;
mod files;
mod html;
mod journal;
mod junit;
mod limits;
mod load;
mod markdown;
mod merge;
mod migrate;
mod remarks;
mod sheets;
mod sizes;
mod tables;
mod terminal;
mod words;

pub use beats::{DatabaseScore, RecordScore};
pub use error::Error;
pub use files::write;
pub use html::html;
pub use journal::Journal;
pub use limits::{baseline_of, load_baseline, save_baseline, worst};
pub use load::load;
pub use merge::merge;
pub use sizes::sizes;
pub use terminal::{case_line, terminal};
