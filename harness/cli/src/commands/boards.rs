//! `heartrig boards`. It opens no probe and no port, so it is safe beside a running job.

use crate::exit::Exit;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The configuration [default: the nearest heartrig.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    super::print(&heartrig_suite::inventory(arguments.config.as_deref())?)?;
    Ok(Exit::Passed)
}
