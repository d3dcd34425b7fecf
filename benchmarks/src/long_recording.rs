//! Time and peak memory of adding a recording and of detecting its beats, for 24 hours beside 2.4.

use crate::command::{Measured, heartrig, measure};
use anyhow::Result;
use heartrig_recording::{Fixture, LabelledRecord, Reference, Synth};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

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

/// `fixture add`, and then `run` if it is wanted.
fn add_and_run(minutes: u32, play: bool) -> Result<Vec<Measured>> {
    let (folder, heartrig) = (tempfile::tempdir()?, heartrig()?);
    write(folder.path(), minutes)?;
    let [signal, beats, fixtures, out] =
        ["signal.csv", "beats.txt", "fixtures", "out"].map(|name| folder.path().join(name));
    let mut steps =
        vec![measure(&[&heartrig, &"fixture", &"add", &signal, &"--beats", &beats, &"--fixtures", &fixtures])?];
    let database = folder.path().join("database");
    as_wfdb(&fixtures, &database)?;
    steps.push(measure(&[&heartrig, &"score", &database])?);
    if play {
        steps.push(measure(&[&heartrig, &"run", &"signal::register", &"--fixtures", &fixtures, &"--out", &out])?);
    }
    Ok(steps)
}

/// The one fixture as a WFDB record.
fn as_wfdb(fixtures: &Path, database: &Path) -> Result<()> {
    let fixture = Fixture::load_all(fixtures)?.remove(0);
    std::fs::create_dir(database)?;
    let header = format!("long 1 {RATE_HZ} {}\nlong.dat 16 1000/mV 16 0 0 0 0 ECG\n", fixture.samples());
    std::fs::write(database.join("long.hea"), header)?;
    let mut signal = BufWriter::new(File::create(database.join("long.dat"))?);
    for millivolts in fixture.millivolts()? {
        signal.write_all(&((millivolts? * 1e3).round() as i16).to_le_bytes())?;
    }
    let Reference::Beats(beats) = fixture.reference() else { anyhow::bail!("the fixture lost its beats") };
    std::fs::write(database.join("long.atr"), [0, 0])?;
    std::fs::write(database.join("long.atr"), LabelledRecord::load_all(database, "atr")?[0].annotation_file(beats))?;
    Ok(signal.flush()?)
}

pub fn run(play: bool) -> Result<()> {
    let (short, long) = (add_and_run(144, play)?, add_and_run(1440, play)?);
    for ((short, long), name) in short.iter().zip(&long).zip(["fixture add", "score", "run"]) {
        println!(
            "{name}: 2.4 h in {:.2} s and {:.0} MB, 24 h in {:.2} s and {:.0} MB: {:.1} times the time",
            short.seconds,
            short.peak_mb,
            long.seconds,
            long.peak_mb,
            long.seconds / short.seconds
        );
    }
    Ok(())
}
