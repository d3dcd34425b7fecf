//! heartrig's benchmarks, one subcommand each. They run in a checkout.

mod firmware;
mod long_recording;
mod soak;

use clap::Parser;

/// Measures heartrig.
#[derive(Parser)]
enum Benchmark {
    /// Compares the time and peak memory of `fixture add` for 24 hours and for 2.4.
    LongRecording,
    /// Injects faults into a virtual board's probe and port, and counts wrong verdicts.
    Soak {
        /// How many faults must fire.
        #[arg(long, default_value_t = 1000)]
        faults: usize,
        /// Picks the faults.
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
}

fn main() -> anyhow::Result<()> {
    match Benchmark::parse() {
        Benchmark::LongRecording => long_recording::run()?,
        Benchmark::Soak { faults, seed } => {
            let subjects = soak::SUBJECTS.iter().map(|subject| Ok((subject, firmware::build(subject.edits)?)));
            let subjects = subjects.collect::<anyhow::Result<Vec<_>>>()?;
            let tally = soak::run(firmware::checkout(), &subjects, faults, seed)?;
            print!("{tally}");
            anyhow::ensure!(tally.wrong.is_empty(), "{} cases went wrong", tally.wrong.len());
        }
    }
    Ok(())
}
