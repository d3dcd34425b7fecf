//! Writes the signal that a manifest's `[synth]` table describes, and prints its beats.
//!
//! `cargo run -p heartrig-recording --example synth -- FIXTURE.toml SIGNAL.bin`

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::process::ExitCode;

use heartrig_recording::Synth;

#[derive(serde::Deserialize)]
struct Manifest {
    synth: Synth,
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [manifest, signal] = arguments.as_slice() else {
        return Err("give the manifest to read and the signal file to create".into());
    };
    let text = fs::read_to_string(manifest).map_err(|e| format!("{manifest}: {e}"))?;
    let Manifest { synth } = toml::from_str(&text).map_err(|e| format!("{manifest}: {e}"))?;
    let microvolts = || synth.millivolts().map(|all| all.map(|mv| (mv * 1e3).round()));
    if microvolts()?.any(|uv| uv.abs() > f64::from(i16::MAX)) {
        return Err("the signal exceeds the 32.767 mV of 16 bits: lower its amplitudes".into());
    }

    let mut file = BufWriter::new(File::create_new(signal).map_err(|e| format!("{signal}: {e}"))?);
    for uv in microvolts()? {
        file.write_all(&(uv as i16).to_le_bytes())?;
    }
    file.flush()?;
    println!("beats = {:?}", synth.beats()?.collect::<Vec<_>>());
    Ok(())
}
