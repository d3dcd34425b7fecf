//! Results, baselines and reports on disk.

mod atomic;
mod baseline;
mod journal;
mod load;
mod migrate;
mod serial_logs;
mod write;

pub use baseline::{load_baseline, save_baseline};
pub use journal::Journal;
pub use load::load;
pub use write::write;
