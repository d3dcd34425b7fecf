//! Time and peak memory of `heartrig fixture add`, for 24 hours beside 2.4.

use anyhow::{Context, Result, ensure};
use heartrig_recording::Synth;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const RATE_HZ: u32 = 250;

/// Writes a CSV file that repeats one synthetic minute, and the list of its beats.
fn write(folder: &Path, minutes: u32) -> Result<()> {
    let mut synth = Synth::default();
    (synth.rate_hz, synth.seconds, synth.noise_mv) = (RATE_HZ.into(), 60.0, 0.02);
    let values: Vec<_> = synth.millivolts()?.map(|mv| format!("{mv:.3}")).collect();
    let create = |name: &str| File::create(folder.join(name)).map(BufWriter::new);
    let (mut signal, mut beats) = (create("signal.csv")?, create("beats.txt")?);
    writeln!(signal, "time (ms),ecg (mV)")?;
    for minute in 0..minutes {
        for (sample, value) in (minute * 60 * RATE_HZ..).zip(&values) {
            writeln!(signal, "{},{value}", sample * (1000 / RATE_HZ))?;
        }
        synth.beats()?.try_for_each(|time| writeln!(beats, "{:.3}", f64::from(minute * 60) + time))?;
    }
    signal.flush()?;
    Ok(beats.flush()?)
}

/// Seconds, and the peak resident memory in MiB.
fn measure(heartrig: &Path, minutes: u32) -> Result<(f64, f64)> {
    let folder = tempfile::tempdir()?;
    write(folder.path(), minutes)?;
    let mut command = Command::new("time");
    command.current_dir(&folder).args(["-f", "%M", "-o", "peak"]).arg(heartrig);
    command.args(["fixture", "add", "signal.csv", "--beats", "beats.txt", "--fixtures", "fixtures"]);
    let start = Instant::now();
    let output = command.output().context("cannot start GNU time: install the package `time`")?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let kib: f64 = fs::read_to_string(folder.path().join("peak"))?.trim().parse()?;
    Ok((seconds, kib / 1024.0))
}

pub fn run() -> Result<()> {
    let heartrig = std::env::current_exe()?.with_file_name("heartrig");
    ensure!(heartrig.is_file(), "{} is missing: run `cargo build --release` first", heartrig.display());
    let (short, long) = (measure(&heartrig, 144)?, measure(&heartrig, 1440)?);
    println!("{:8}{:>10}{:>10}", "", "seconds", "peak MiB");
    for (name, (time, memory)) in [("2.4 h", short), ("24 h", long), ("ratio", (long.0 / short.0, long.1 / short.1))] {
        println!("{name:8}{time:10.2}{memory:10.2}");
    }
    Ok(())
}
