//! A signal together with what is expected of it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::manifest::{self, Manifest};
use crate::signal_file::{self, SignalFile};
use crate::table::Table;
use crate::{Codes, Error, HEART_RATES, ReadOptions};

/// The truth about a signal, independent of any detector under test.
#[derive(Clone, Debug, PartialEq)]
pub enum Reference {
    /// Nothing is known: only host and target can be compared.
    None,
    /// The mean heart rate.
    Bpm(f64),
    /// Each beat, in seconds from the first sample, rising. Empty for a flat line.
    Beats(Vec<f64>),
}

/// A checked signal on disk and its expected results. It holds no samples and is cheap to clone.
#[derive(Clone, Debug)]
pub struct Fixture {
    name: String,
    description: String,
    rate_hz: f64,
    samples: u64,
    checksum: String,
    signal: Signal,
    reference: Arc<Reference>,
    bpm_tolerance: Option<f64>,
    expected_failures: BTreeMap<String, String>,
}

#[derive(Clone, Debug)]
enum Signal {
    Stored(SignalFile),
    Table(Table),
}

impl Fixture {
    /// Loads every folder in `dir`, sorted by name, and verifies each signal's checksum.
    ///
    /// Files and hidden folders are passed over. Any other folder without a manifest is an error,
    /// so that a fixture cannot drop out of the suite unnoticed.
    pub fn load_all(dir: &Path) -> Result<Vec<Fixture>, Error> {
        if dir.join(manifest::FILE_NAME).exists() {
            return Err(Error::in_file(dir, "is one fixture: give the folder that holds it"));
        }
        let mut names = Vec::new();
        for entry in fs::read_dir(dir).map_err(|e| Error::read(dir, e))? {
            let name = entry.map_err(|e| Error::read(dir, e))?.file_name();
            if !name.as_encoded_bytes().starts_with(b".") && !dir.join(&name).is_file() {
                names.push(name);
            }
        }
        names.sort();
        names.iter().map(|name| Self::load(&dir.join(name), &name.to_string_lossy())).collect()
    }

    fn load(folder: &Path, name: &str) -> Result<Fixture, Error> {
        let path = folder.join(manifest::FILE_NAME);
        if !path.try_exists().map_err(|e| Error::read(&path, e))? {
            let message = "has no fixture.toml: add one, or move the folder out of the fixtures";
            return Err(Error::in_file(folder, message));
        }
        let manifest = Manifest::load(&path)?;
        manifest.signal.verify()?;
        Ok(Fixture {
            name: name.to_owned(),
            description: manifest.description,
            rate_hz: manifest.rate_hz,
            samples: manifest.signal.samples,
            checksum: manifest.signal.sha256.clone(),
            signal: Signal::Stored(manifest.signal),
            reference: Arc::new(manifest.reference),
            bpm_tolerance: manifest.bpm_tolerance,
            expected_failures: manifest.expected_failures,
        })
    }

    /// Treats a CSV file as a fixture named after the file's stem, with `bpm` as its reference.
    /// The whole file is validated first.
    pub fn from_recording(path: &Path, options: &ReadOptions, bpm: Option<f64>) -> Result<Fixture, Error> {
        options.check()?;
        if let Some(bpm) = bpm.filter(|bpm| !HEART_RATES.contains(bpm)) {
            let (low, high) = HEART_RATES.into_inner();
            return Err(Error::Setting(format!("--bpm {bpm} is out of range: give {low} to {high}")));
        }
        let table = Table::scan(path, options)?;
        Ok(Fixture {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            description: String::new(),
            rate_hz: table.rate_hz(),
            samples: table.samples(),
            checksum: signal_file::sha256(path)?,
            signal: Signal::Table(table),
            reference: Arc::new(bpm.map_or(Reference::None, Reference::Bpm)),
            bpm_tolerance: None,
            expected_failures: BTreeMap::new(),
        })
    }

    /// The folder's name, or a recording's file stem.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the fixture is for. May be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The signal's own sample rate.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// The signal's length.
    pub fn seconds(&self) -> f64 {
        self.samples as f64 / self.rate_hz
    }

    /// The SHA-256 of the signal file or the recording, in lower-case hexadecimal.
    pub fn checksum(&self) -> &str {
        &self.checksum
    }

    /// What a detector should find.
    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    /// How far the rate may be from the reference. `None` leaves it to the suite.
    pub fn bpm_tolerance(&self) -> Option<f64> {
        self.bpm_tolerance
    }

    /// Why `detector` is expected to fail here, if it is.
    pub fn expected_failure(&self, detector: &str) -> Option<&str> {
        self.expected_failures.get(detector).map(String::as_str)
    }

    /// Streams the signal from disk, resampled to `rate_hz` and through the ECG front end.
    pub fn codes(&self, rate_hz: f64) -> Result<Codes, Error> {
        let samples = match &self.signal {
            Signal::Stored(file) => file.millivolts()?,
            Signal::Table(table) => table.millivolts()?,
        };
        Codes::new(samples, self.rate_hz, rate_hz)
    }
}
