//! Reads, merges and writes `results.json`, and makes every report from it. Nothing here talks to a board.
//!
//! ```text
//! results -> limits -> tables, remarks, summary -> formats -> files
//! ```

mod accuracy;
mod database;
mod error;
mod figures;
mod files;
mod formats;
mod limits;
mod merge;
mod printed;
mod remarks;
mod retries;
mod summary;
mod tables;
mod words;

pub use database::{DatabaseScore, RecordScore};
pub use error::{Error, JsonError};
pub use files::{Journal, load, load_baseline, save_baseline, write};
pub use formats::html::html;
pub use formats::sizes::sizes;
pub use formats::terminal::{case_line, terminal};
pub use limits::{baseline_of, has_outdated_baseline};
pub use merge::merge;
pub use printed::last_printed;
pub use summary::worst;
