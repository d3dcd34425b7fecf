//! A fixture's samples: little-endian integers, channels interleaved, no header.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::{Error, Samples, SignalKind};

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Encoding {
    I16le,
    I32le,
}

impl Encoding {
    fn bytes(self) -> usize {
        match self {
            Self::I16le => 2,
            Self::I32le => 4,
        }
    }

    fn decode(self, bytes: &[u8]) -> f64 {
        match self {
            Self::I16le => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::I32le => i32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }
}

/// A signal file as its manifest describes it.
#[derive(Clone, Debug)]
pub(crate) struct SignalFile {
    pub path: PathBuf,
    pub encoding: Encoding,
    /// Samples in each channel.
    pub samples: u64,
    /// Millivolts per count, for each channel. Never empty.
    pub scales: Vec<f64>,
    pub kind: SignalKind,
    /// It was captured behind the front end's filters.
    pub conditioned: bool,
    pub sha256: String,
}

impl SignalFile {
    fn frame_bytes(&self) -> usize {
        self.scales.len() * self.encoding.bytes()
    }

    /// Checks the size, which is quick, and then the checksum.
    pub(crate) fn verify(&self) -> Result<(), Error> {
        let path = &self.path;
        let found = open(path)?.metadata().map_err(|e| Error::read(path, e))?.len();
        let expected = u128::from(self.samples) * self.frame_bytes() as u128;
        if u128::from(found) != expected {
            return Err(Error::in_file(
                path,
                format!(
                    "holds {found} bytes, but the manifest's {} samples need {expected}: restore the file or correct `samples`",
                    self.samples
                ),
            ));
        }
        self.compare(&sha256(path)?)
    }

    fn compare(&self, found: &str) -> Result<(), Error> {
        if found.eq_ignore_ascii_case(&self.sha256) {
            return Ok(());
        }
        Err(Error::in_file(
            &self.path,
            format!(
                "the signal has changed: its SHA-256 is {found}, the manifest says {}. Restore the file, or check the reference and update `sha256`",
                self.sha256
            ),
        ))
    }

    /// One channel. A file that changed since `verify` ends the stream with an error.
    pub(crate) fn millivolts(&self, channel: usize) -> Result<Samples, Error> {
        let file = self.clone();
        let mut reader = BufReader::new(open(&self.path)?);
        let mut frame = vec![0; self.frame_bytes()];
        let mut hash = Sha256::new();
        Ok(Box::new((1..=self.samples).map(move |number| {
            reader.read_exact(&mut frame).map_err(|e| Error::read(&file.path, e))?;
            hash.update(&frame);
            if number == file.samples {
                file.compare(&format!("{:x}", hash.finalize_reset()))?;
            }
            Ok(file.encoding.decode(&frame[channel * file.encoding.bytes()..]) * file.scales[channel])
        })))
    }
}

/// Opens a regular file. A pipe would hang or be empty on the second reading.
pub(crate) fn open(path: &Path) -> Result<File, Error> {
    if !path.metadata().map_err(|e| Error::read(path, e))?.is_file() {
        return Err(Error::in_file(path, "is a folder, pipe or device: give a regular file"));
    }
    File::open(path).map_err(|e| Error::read(path, e))
}

/// A file's SHA-256, as `sha256sum` prints it.
pub(crate) fn sha256(path: &Path) -> Result<String, Error> {
    let mut hash = Sha256::new();
    io::copy(&mut open(path)?, &mut hash).map_err(|e| Error::read(path, e))?;
    Ok(format!("{:x}", hash.finalize()))
}
