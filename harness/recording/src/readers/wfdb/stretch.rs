//! One signal's samples within one signal file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;

use super::header::Header;
use super::storage::Storage;
use crate::error::Error;
use crate::readers::binary;

/// A multiple of every format's group size.
const BLOCK_BYTES: u64 = 12 * 2048;

#[derive(Clone)]
pub(super) struct Stretch {
    file: PathBuf,
    storage: Storage,
    offset: u64,
    /// Samples in a frame, of all signals in the file.
    frame: u64,
    /// The signal's first place in the frame.
    place: u64,
    per_frame: u64,
    skew: u64,
    initial: i32,
    baseline: i32,
    counts_per_mv: f64,
    pub frames: u64,
}

impl Stretch {
    /// Locates a signal, and checks from its size that the file holds `frames`. None if the signal is not stored.
    pub(super) fn new(
        header: &Header,
        index: usize,
        frames: Option<u64>,
        counts_per_mv: f64,
    ) -> Result<Option<Self>, Error> {
        let signal = &header.signals[index];
        let Some(storage) = signal.storage else { return Ok(None) };
        let (mut frame, mut place, mut offset, mut most_skew) = (0, 0, 0, 0);
        for (position, other) in header.signals.iter().enumerate().filter(|(_, other)| other.file == signal.file) {
            if other.storage != signal.storage {
                return Err(Error::in_file(&header.path, "signals in one file differ in format: correct the header"));
            }
            frame += other.per_frame;
            place += if position < index { other.per_frame } else { 0 };
            offset = other.offset.max(offset);
            most_skew = other.skew.max(most_skew);
        }
        let (_, size) = binary::open_sized(&signal.file)?;
        let claimed = u128::from(frames.unwrap_or(0).max(most_skew + 1));
        let needed = u128::from(offset) + storage.bytes_for(claimed * u128::from(frame));
        if needed > size.into() {
            return Err(binary::truncated(&signal.file, needed, size));
        }
        // As in WFDB's own tools, the signals of a file end together, when the most skewed runs out.
        let held = storage.samples_in(size - offset) / frame - most_skew;
        Ok(Some(Self {
            file: signal.file.clone(),
            storage,
            offset,
            frame,
            place,
            per_frame: signal.per_frame,
            skew: signal.skew,
            initial: signal.initial,
            baseline: signal.baseline,
            counts_per_mv,
            frames: frames.map_or(held, |frames| frames.min(held)),
        }))
    }

    pub(super) fn reader(&self) -> Result<Reader, Error> {
        let (mut file, _) = binary::open_sized(&self.file)?;
        file.seek(SeekFrom::Start(self.offset)).map_err(|cause| Error::read(&self.file, cause))?;
        Ok(Reader {
            file,
            unread: (self.skew + self.frames) * self.frame,
            to_skip: self.skew * self.per_frame,
            next: self.place as usize,
            in_frame: 0,
            sum: self.initial,
            bytes: Vec::new(),
            counts: Vec::new(),
            stretch: self.clone(),
        })
    }
}

pub(super) struct Reader {
    stretch: Stretch,
    file: File,
    /// Samples still to decode, of all signals.
    unread: u64,
    to_skip: u64,
    /// Where the signal's next sample is, from the start of the next block.
    next: usize,
    in_frame: u64,
    /// The running value, for differences.
    sum: i32,
    bytes: Vec<u8>,
    counts: Vec<i32>,
}

impl Reader {
    /// Fills the empty `out` with the next millivolts, NaN where invalid. Returns whether more follow.
    pub(super) fn fill(&mut self, out: &mut Vec<f64>) -> Result<bool, Error> {
        let Stretch { storage, frame, per_frame, baseline, counts_per_mv, .. } = self.stretch;
        let count = self.unread.min(storage.samples_in(BLOCK_BYTES));
        let length = storage.bytes_for(count.into()) as usize;
        // The file may end inside a group.
        self.bytes.resize(length.next_multiple_of(12), 0);
        self.file.read_exact(&mut self.bytes[..length]).map_err(|cause| Error::read(&self.stretch.file, cause))?;
        self.counts.clear();
        storage.decode(&self.bytes, &mut self.counts);
        self.counts.truncate(count as usize);
        self.unread -= count;

        let invalid = storage.invalid();
        let millivolts = move |count: i32| match Some(count) == invalid {
            true => f64::NAN,
            false => (f64::from(count) - f64::from(baseline)) / counts_per_mv,
        };
        if per_frame == 1 && storage != Storage::F8 {
            // Nearly every record is so, and goes several times as fast in one sweep.
            let frames = self.counts.get(self.next..).unwrap_or_default().chunks(frame as usize);
            self.next += frames.len() * frame as usize;
            out.extend(frames.map(|counts| millivolts(counts[0])));
        }
        while let Some(&stored) = self.counts.get(self.next) {
            self.sum = if storage == Storage::F8 { self.sum.wrapping_add(stored) } else { stored };
            out.push(millivolts(self.sum));
            self.next += 1;
            self.in_frame += 1;
            if self.in_frame == per_frame {
                self.in_frame = 0;
                self.next += (frame - per_frame) as usize;
            }
        }
        self.next -= self.counts.len();
        let skipped = self.to_skip.min(out.len() as u64);
        out.drain(..skipped as usize);
        self.to_skip -= skipped;
        Ok(self.unread > 0)
    }
}
