//! `heartrig report`.

use crate::exit::Exit;
use anyhow::Context;
use heartrig_report::Results;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The results to merge
    #[arg(value_name = "RESULTS.json", required = true)]
    files: Vec<PathBuf>,
    /// The folder for the merged results
    #[arg(long, value_name = "DIR", default_value = "target/heartrig")]
    out: PathBuf,
}

pub fn run(Arguments { files, out }: Arguments) -> anyhow::Result<Exit> {
    // Everything is read before anything is written, as `out` may hold one of the files.
    let mut results = Results::default();
    for file in &files {
        results.merge(Results::load(file)?).with_context(|| format!("cannot merge {}", file.display()))?;
    }
    results.write(&out).map_err(|error| heartrig_suite::Error::Rig(error.to_string()))?;
    super::show(&results, &out)?;
    Ok(Exit::of_results(&results))
}
