//! What `ecg` sends: batches by UDP and TCP, and updates by ThingSpeak's API.

use heartrig_dsp::ecg::network::{BATCH_MARK, RECORD_BYTES, UPDATE_MS};
use heartrig_network::{Fields, Foreign, Protocol};
use std::time::Duration;

pub struct EcgProtocol;

pub type Heard = heartrig_network::Heard<Batch, Update>;

/// Consecutive samples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    /// Changes when the application is started afresh.
    pub run: u8,
    /// The number of its first sample in the run.
    pub first: u32,
    /// Each sample's code, and `bpm`, `bpm_sd`, `bpm_min`, `bpm_max`, `valid` and `reset` after it.
    pub records: Vec<(u16, [u8; 6])>,
}

/// One second of the reduced signal, with the results at its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Update {
    /// As in a [`Batch`].
    pub run: u8,
    /// The number of its first sample in the reduced signal.
    pub first: u32,
    /// From 1 to 127.
    pub samples: Vec<u8>,
    /// `bpm`, `bpm_sd`, `valid` and `reset`.
    pub results: [u8; 4],
}

impl Protocol for EcgProtocol {
    type Batch = Batch;
    type Update = Update;
    const UPDATE_INTERVAL: Duration = Duration::from_millis(UPDATE_MS as u64);

    fn update(fields: &Fields) -> Option<Update> {
        let field = |number: u8| fields.get(&format!("field{number}"));
        let byte = |number| field(number)?.parse::<u8>().ok();
        let samples = field(1)?.as_bytes().into();
        let results = [byte(2)?, byte(3)?, byte(4)?, byte(5)?];
        Some(Update { run: byte(7)?, first: field(6)?.parse().ok()?, samples, results })
    }

    fn take_batch(bytes: &mut Vec<u8>) -> Result<Option<Batch>, Foreign> {
        let Some((&[mark, version, run, count, a, b, c, d], rest)) = bytes.as_chunks().0.split_first() else {
            return Ok(None);
        };
        if [mark, version] != BATCH_MARK {
            return Err(Foreign);
        }
        let Some(records) = rest.get(..count.into()) else { return Ok(None) };
        let records = records.iter().map(|&[low, high, results @ ..]| (u16::from_le_bytes([low, high]), results));
        let batch = Batch { run, first: u32::from_le_bytes([a, b, c, d]), records: records.collect() };
        bytes.drain(..RECORD_BYTES * (1 + batch.records.len()));
        Ok(Some(batch))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_is_taken_only_when_whole() {
        let mut bytes = vec![b'H', 1, 7, 1, 2, 1, 0, 0, 0x34, 0x08, 72, 3, 69, 75, 1];
        assert_eq!(EcgProtocol::take_batch(&mut bytes), Ok(None));
        bytes.extend(b"\0GET / HTTP");
        assert_eq!(
            EcgProtocol::take_batch(&mut bytes),
            Ok(Some(Batch { run: 7, first: 258, records: vec![(0x834, [72, 3, 69, 75, 1, 0])] }))
        );
        assert_eq!(EcgProtocol::take_batch(&mut bytes), Err(Foreign));
    }
}
