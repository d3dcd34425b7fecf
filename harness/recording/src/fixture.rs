//! A signal together with what is expected of it.

use std::collections::BTreeMap;
use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::manifest::{self, Manifest};
use crate::signal_file::SignalFile;
use crate::{Codes, Error, ReadOptions, Recording, Samples, SignalKind};

/// The truth about a signal, independent of any detector under test.
#[derive(Clone, Debug, PartialEq)]
pub enum Reference {
    /// Nothing is known: only host and target can be compared.
    None,
    /// The mean heart rate.
    Bpm(f64),
    /// Each beat, in seconds from the first sample, rising. Empty for a flat line.
    Beats(Vec<f64>),
    /// The outputs' last values, by their names.
    Values(BTreeMap<String, f64>),
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("no independent reference"),
            Self::Bpm(bpm) => write!(f, "{bpm} BPM"),
            Self::Values(values) => write!(f, "{} values", values.len()),
            Self::Beats(beats) => match beats[..] {
                [] => f.write_str("no beats"),
                [_] => f.write_str("1 beat"),
                [first, .., last] => {
                    write!(f, "{} beats, {:.1} a minute", beats.len(), 60.0 * (beats.len() - 1) as f64 / (last - first))
                }
            },
        }
    }
}

/// What beat-by-beat scoring must reach on a fixture with reference beats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BeatThresholds {
    /// The least sensitivity, in percent. 0 where the manifest gives none.
    pub sensitivity: f64,
    /// The least positive predictivity, in percent. 0 where the manifest gives none.
    pub predictivity: f64,
    /// Seconds at the start that are not scored.
    pub learning_s: f64,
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
    pub(crate) reference: Arc<Reference>,
    origin: Option<String>,
    details: Vec<(&'static str, String)>,
    bpm_tolerance: Option<f64>,
    beat_thresholds: Option<BeatThresholds>,
    value_tolerances: BTreeMap<String, f64>,
    expected_failures: BTreeMap<String, crate::ExpectedFailure>,
    /// Each ID, and its line in the manifest.
    requirements: Vec<(String, u64)>,
    /// Its path and its SHA-256.
    pub(crate) manifest: Option<(PathBuf, String)>,
}

#[derive(Clone, Debug)]
enum Signal {
    Stored(SignalFile),
    Recording(Box<Recording>),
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

    /// Loads the one fixture in `folder` under `name`, and verifies its checksum.
    pub fn load(folder: &Path, name: &str) -> Result<Fixture, Error> {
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
            origin: manifest.origin,
            details: manifest.details,
            bpm_tolerance: manifest.bpm_tolerance,
            beat_thresholds: manifest.beat_thresholds,
            value_tolerances: manifest.value_tolerances,
            expected_failures: manifest.expected_failures,
            requirements: manifest.requirements,
            manifest: Some((path, manifest.sha256)),
        })
    }

    /// Treats a recording as a fixture named after the file's stem. Its
    /// reference is `bpm`, or else the file's own beats. The whole file is validated first.
    pub fn from_recording(path: &Path, options: &ReadOptions, bpm: Option<f64>) -> Result<Fixture, Error> {
        let mut hash = Sha256::new();
        let mut recording = Recording::open_with(path, options, |value| hash.update(value.to_le_bytes()))?;
        if let Some(bpm) = bpm {
            recording = recording.with_bpm(bpm)?;
        }
        Ok(Fixture {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            description: String::new(),
            rate_hz: recording.rate_hz(),
            samples: recording.samples(),
            checksum: format!("{:x}", hash.finalize()),
            reference: Arc::new(recording.reference()),
            origin: recording.reference_origin().map(Into::into),
            details: Vec::new(),
            signal: Signal::Recording(Box::new(recording)),
            bpm_tolerance: None,
            beat_thresholds: None,
            value_tolerances: BTreeMap::new(),
            expected_failures: BTreeMap::new(),
            requirements: Vec::new(),
            manifest: None,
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

    /// Labelled lines for the user: source, licence, storage, and how the recording was read.
    pub fn details(&self) -> &[(&'static str, String)] {
        &self.details
    }

    /// The number of samples.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// Where the reference came from, if there is one.
    pub fn reference_origin(&self) -> Option<&str> {
        self.origin.as_deref()
    }

    /// The signal's length.
    pub fn seconds(&self) -> f64 {
        self.samples as f64 / self.rate_hz
    }

    /// The SHA-256 of the signal file or of a recording's samples, in lower-case hexadecimal.
    pub fn checksum(&self) -> &str {
        &self.checksum
    }

    /// The SHA-256 of the manifest. A recording has none.
    pub fn manifest_checksum(&self) -> Option<&str> {
        self.manifest.as_ref().map(|(_, sha256)| sha256.as_str())
    }

    /// The IDs of the requirements that it covers.
    pub fn requirements(&self) -> impl Iterator<Item = &str> {
        self.requirements.iter().map(|(id, _)| id.as_str())
    }

    /// Gives the first `objection` to a requirement's ID as an error at its line in the manifest.
    pub fn check_requirements(&self, objection: impl Fn(&str) -> Option<String>) -> Result<(), Error> {
        match (&self.manifest, self.requirements.iter().find_map(|(id, line)| Some((*line, objection(id)?)))) {
            (Some((path, _)), Some((line, message))) => Err(Error::at_line(path, line, message)),
            _ => Ok(()),
        }
    }

    /// What a detector should find.
    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    /// How far the rate may be from the reference. `None` leaves it to the suite.
    pub fn bpm_tolerance(&self) -> Option<f64> {
        self.bpm_tolerance
    }

    /// What beat-by-beat scoring must reach, if the manifest says.
    pub fn beat_thresholds(&self) -> Option<BeatThresholds> {
        self.beat_thresholds
    }

    /// How far an output may be from its reference value, if the manifest says.
    pub fn value_tolerance(&self, name: &str) -> Option<f64> {
        self.value_tolerances.get(name).copied()
    }

    /// How `detector` is expected to fail here, if it is.
    pub fn expected_failure(&self, detector: &str) -> Option<&crate::ExpectedFailure> {
        self.expected_failures.get(detector)
    }

    /// What its signal is of.
    pub fn kind(&self) -> SignalKind {
        match &self.signal {
            Signal::Stored(file) => file.kind,
            Signal::Recording(recording) => recording.kind,
        }
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        if let Signal::Stored(file) = &self.signal { file.scales.len() } else { 1 }
    }

    /// Streams the first channel from disk, resampled to `rate_hz` and through the front end.
    pub fn codes(&self, rate_hz: f64) -> Result<Codes, Error> {
        self.channel_codes(0, rate_hz)
    }

    /// The same for any channel. The last one stands in for those that it lacks.
    pub fn channel_codes(&self, channel: usize, rate_hz: f64) -> Result<Codes, Error> {
        let conditioned = matches!(&self.signal, Signal::Stored(file) if file.conditioned);
        Codes::new(self.channel_millivolts(channel)?, self.rate_hz, rate_hz, self.kind(), conditioned)
    }

    /// Streams the first channel from disk, at its own rate.
    pub fn millivolts(&self) -> Result<Samples, Error> {
        self.channel_millivolts(0)
    }

    pub(crate) fn channel_millivolts(&self, channel: usize) -> Result<Samples, Error> {
        match &self.signal {
            Signal::Stored(file) => file.millivolts(channel.min(self.channels() - 1)),
            Signal::Recording(recording) => recording.millivolts(),
        }
    }
}
