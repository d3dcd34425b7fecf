//! The batches that come by UDP and TCP.

use heartrig_dsp::ecg::network::{BATCH_MARK, RECORD_BYTES};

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

/// The bytes are no batch.
#[derive(Debug, PartialEq, Eq)]
pub struct Foreign;

impl Batch {
    /// Takes a batch off the front of `bytes`, once it is whole.
    pub(crate) fn take(bytes: &mut Vec<u8>) -> Result<Option<Self>, Foreign> {
        let Some((&[mark, version, run, count, a, b, c, d], rest)) = bytes.as_chunks().0.split_first() else {
            return Ok(None);
        };
        if [mark, version] != BATCH_MARK {
            return Err(Foreign);
        }
        let Some(records) = rest.get(..count.into()) else { return Ok(None) };
        let records = records.iter().map(|&[low, high, results @ ..]| (u16::from_le_bytes([low, high]), results));
        let batch = Self { run, first: u32::from_le_bytes([a, b, c, d]), records: records.collect() };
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
        assert_eq!(Batch::take(&mut bytes), Ok(None));
        bytes.extend(b"\0GET / HTTP");
        assert_eq!(
            Batch::take(&mut bytes),
            Ok(Some(Batch { run: 7, first: 258, records: vec![(0x834, [72, 3, 69, 75, 1, 0])] }))
        );
        assert_eq!(Batch::take(&mut bytes), Err(Foreign));
    }
}
