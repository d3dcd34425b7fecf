//! The `heartrig` command.

mod commands;
mod exit;
mod progress;
mod signals;

use clap::Parser;
use exit::Exit;
use std::process::ExitCode;

/// Flashes biosignal firmware, plays recordings into it, and reports what it found and what it cost.
#[derive(Parser)]
#[command(version, after_help = exit::HELP)]
enum Command {
    /// Play the fixtures on a board, and judge the results
    Run(Box<commands::run::Arguments>),
    /// As `run`, and show what each image costs in flash, RAM, stack and time
    Profile(Box<commands::run::ProfileArguments>),
    /// Show what a Cortex-M image is made of, or why two differ in size
    Size(commands::size::Arguments),
    /// Merge saved results, such as those of shards, and make every report from them
    Report(commands::report::Arguments),
    /// Score a detector, or annotation files, beat by beat on a WFDB database
    Score(Box<commands::score::Arguments>),
    /// Say what a recording holds and how it is read
    Inspect(commands::inspect::Arguments),
    /// Add, list, show, generate and export fixtures
    #[command(subcommand)]
    Fixture(Box<commands::fixture::Command>),
    /// List the boards, and the attached probes with their serial ports
    Boards(commands::boards::Arguments),
    /// Check the toolchain, the probe, the chip and the wiring, and say how to mend what fails
    Doctor(commands::doctor::Arguments),
}

fn main() -> ExitCode {
    let done = match Command::parse() {
        Command::Run(arguments) => commands::run::run(*arguments, None),
        Command::Profile(arguments) => commands::run::run(arguments.run, Some(arguments.baseline)),
        Command::Size(arguments) => commands::size::run(arguments),
        Command::Report(arguments) => commands::report::run(arguments),
        Command::Score(arguments) => commands::score::run(*arguments),
        Command::Inspect(arguments) => commands::inspect::run(arguments),
        Command::Fixture(command) => commands::fixture::run(*command),
        Command::Doctor(arguments) => commands::doctor::run(arguments),
        Command::Boards(arguments) => commands::boards::run(arguments),
    };
    let exit = done.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        Exit::of_error(&error)
    });
    ExitCode::from(exit as u8)
}
