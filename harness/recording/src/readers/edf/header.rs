//! The header of an EDF or BDF file. The patient, recording and date fields are never parsed.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use crate::error::Error;
use crate::readers::binary;

pub(super) struct Header {
    pub format: &'static str,
    /// Bytes a sample.
    pub width: u64,
    pub discontinuous: bool,
    /// Where the first data record starts.
    pub start: u64,
    pub records: u64,
    pub record_bytes: u64,
    pub record_s: f64,
    pub signals: Vec<Signal>,
}

pub(super) struct Signal {
    pub label: String,
    pub unit: String,
    /// Counts per unit and the count at zero, if the ranges are valid.
    pub calibration: Option<(f64, f64)>,
    /// Where its samples start in a data record, in bytes.
    pub offset: u64,
    pub per_record: u64,
}

impl Signal {
    pub(super) fn is_annotations(&self) -> bool {
        matches!(self.label.as_str(), "EDF Annotations" | "BDF Annotations")
    }
}

impl Header {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let (mut file, size) = binary::open_sized(path)?;
        let mut read = |from: u64, to: u64| {
            if to > size {
                return Err(binary::truncated(path, to, size));
            }
            let mut bytes = vec![0; (to - from) as usize];
            file.read_exact(&mut bytes).map_err(|cause| Error::read(path, cause))?;
            Ok(bytes)
        };
        let bad = |what: &str| Error::in_file(path, format!("the header's {what} is not valid: export the file again"));
        let fixed = read(0, 256)?;
        let (format, width) = match (&fixed[..8], matches!(&fixed[192..196], b"EDF+" | b"BDF+")) {
            (b"0       ", false) => ("EDF", 2),
            (b"0       ", true) => ("EDF+", 2),
            (b"\xffBIOSEMI", false) => ("BDF", 3),
            (b"\xffBIOSEMI", true) => ("BDF+", 3),
            _ => return Err(bad("EDF or BDF version")),
        };
        let count: usize = number(&fixed[252..]).filter(|&n| n > 0).ok_or_else(|| bad("number of signals"))?;
        let start = 256 * (count as u64 + 1);
        if number(&fixed[184..192]) != Some(start) {
            return Err(bad("length"));
        }
        let table = read(256, start)?;
        let (mut signals, mut record_bytes) = (Vec::new(), 0);
        for index in 0..count {
            // Each field is listed for all signals before the next field.
            let field = |before: usize, length: usize| &table[before * count + index * length..][..length];
            let per_record: u64 = number(field(216, 8)).ok_or_else(|| bad("number of samples in a data record"))?;
            let label = binary::printable(&binary::text(field(0, 16)));
            signals.push(Signal {
                label: if label.is_empty() { format!("signal {index}") } else { label },
                unit: binary::printable(&binary::text(field(96, 8))),
                calibration: calibration([104, 112, 120, 128].map(|before| number(field(before, 8)))),
                offset: record_bytes,
                per_record,
            });
            record_bytes += per_record * width;
        }
        let record_s = number(&fixed[244..252]).filter(|s: &f64| s.is_normal() && *s > 0.0);
        let record_s = record_s.filter(|_| record_bytes > 0).ok_or_else(|| bad("duration of a data record"))?;
        let records = match number::<i64>(&fixed[236..244]) {
            // A recorder writes -1 until it closes the file.
            Some(-1) => (size - start).div_ceil(record_bytes),
            stated => stated.and_then(|n| n.try_into().ok()).ok_or_else(|| bad("number of data records"))?,
        };
        let needed = u128::from(start) + u128::from(records) * u128::from(record_bytes);
        if needed > size.into() {
            return Err(binary::truncated(path, needed, size));
        }
        if u128::from(size) - needed >= record_bytes.into() {
            return Err(Error::in_file(path, "the file holds more data records than its header says: export it again"));
        }
        let discontinuous = format.ends_with('+') && fixed[196] == b'D';
        Ok(Self { format, width, discontinuous, start, records, record_bytes, record_s, signals })
    }
}

fn calibration([low, high, low_count, high_count]: [Option<f64>; 4]) -> Option<(f64, f64)> {
    let gain = (high_count? - low_count?) / (high? - low?);
    let zero = low_count? - low? * gain;
    (gain.is_normal() && zero.is_finite()).then_some((gain, zero))
}

/// Some writers pad with zero bytes, or use their locale's decimal comma.
fn number<T: FromStr>(field: &[u8]) -> Option<T> {
    str::from_utf8(field).ok()?.trim_matches([' ', '\0']).replace(',', ".").parse().ok()
}
