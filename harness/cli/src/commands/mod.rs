//! One module for each command, and the arguments that they share.

pub mod boards;
pub mod doctor;
pub mod fixture;
pub mod inspect;
pub mod report;
pub mod run;
pub mod score;
pub mod size;

use heartrig_recording::{ReadOptions, Unit};
use heartrig_report::Results;
use std::io::Write;
use std::path::Path;

/// What a recording does not say itself.
#[derive(clap::Args)]
#[command(next_help_heading = "Read options")]
pub struct ReadArguments {
    /// The sample rate
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// The values' unit: V, mV or uV
    #[arg(long)]
    unit: Option<Unit>,
    /// The values are counts, so many to a millivolt
    #[arg(long, value_name = "COUNTS_PER_MV")]
    gain: Option<f64>,
    /// The channel, by name or by position from 0
    #[arg(long, value_name = "NAME|INDEX")]
    channel: Option<String>,
    /// Start at this second
    #[arg(long, value_name = "S")]
    from: Option<f64>,
    /// Stop at this second
    #[arg(long, value_name = "S")]
    to: Option<f64>,
}

impl From<ReadArguments> for ReadOptions {
    fn from(ReadArguments { rate, unit, gain, channel, from, to }: ReadArguments) -> Self {
        Self { rate, unit, gain, channel, from, to }
    }
}

/// Prints results that have been written to `out`.
pub fn show(results: &Results, out: &Path) -> std::io::Result<()> {
    print(&heartrig_report::terminal(results, console::colors_enabled()))?;
    let cut = results.cases.iter().filter(|case| heartrig_suite::was_interrupted(case)).count();
    if cut > 0 {
        print(&format!("The run was interrupted: {cut} of {} cases have no verdict.", results.cases.len()))?;
    }
    print(&format!("results.json and junit.xml are in {}", out.display()))
}

/// Prints to standard output. A reader that has gone, such as `head`, is no error.
pub fn print(text: &str) -> std::io::Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        done => done,
    }
}
