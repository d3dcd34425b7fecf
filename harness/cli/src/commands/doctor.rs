//! `heartrig doctor`.

use super::print;
use crate::{embedded, exit::Exit};
use console::style;
use heartrig_boards::doctor::Finding;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A board to check, which overwrites its flash; may be repeated [default: heartrig.toml's, or virtual-f767]
    #[arg(long = "board", value_name = "NAME", value_delimiter = ',')]
    boards: Vec<String>,
    /// The configuration [default: the nearest heartrig.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let (mut heading, mut printed) = (String::new(), Ok(()));
    let mut report = |board: &str, step: &str, finding: &Finding| {
        let (verdict, text) = match finding {
            Finding::Fine(text) => (style("ok").green(), text),
            Finding::Failed(text) => (style("FAILED").red(), text),
            Finding::Skipped(text) => (style("skipped").dim(), text),
        };
        let title =
            if std::mem::replace(&mut heading, board.into()) == board { String::new() } else { format!("{board}\n") };
        let line = format!("{title}  {verdict:<8} {step:<14} {}", text.replace('\n', &format!("\n{:26}", "")));
        printed = std::mem::replace(&mut printed, Ok(())).and(print(&line));
    };
    let healthy = heartrig_suite::doctor(
        &arguments.boards,
        &heartrig_apps::catalog(),
        embedded::or_given(arguments.config)?.as_deref(),
        &embedded::suite,
        &|line| eprintln!("{line}"),
        &mut report,
    )?;
    printed?;
    if arguments.boards.is_empty() {
        print("To check an attached board, name it with --board; `heartrig boards` lists the names.")?;
    }
    Ok(if healthy { Exit::Passed } else { Exit::Rig })
}
