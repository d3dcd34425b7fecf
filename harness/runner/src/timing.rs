//! How many of a task's calls took each time: from the table that the firmware keeps or, for an image
//! with an older link, from the events that it sends whenever a task's time changes.

use crate::connection::Connection;
use crate::error::{Error, FirmwareError};
use heartrig_link::layout::event::FRAME_MASK;
use heartrig_link::times::{self, CYCLE_BITS, LONGEST};
use std::collections::BTreeMap;

const HEAD_WORDS: usize = std::mem::offset_of!(times::Times, bins) / 4;

/// One task's calls by their cycles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histogram {
    /// How many calls took at most each number of cycles, and more than the one before it.
    pub calls: BTreeMap<u32, u64>,
    /// How many leading binary digits of a time were kept, if times were rounded up.
    pub digits: Option<u32>,
}

/// Where a case's histograms come from.
#[derive(Default)]
pub enum Timing {
    /// The case asked for none.
    #[default]
    Off,
    /// The words of the block that hold the table.
    Table(std::ops::Range<usize>),
    /// One for each task.
    Events(Vec<Runs>),
}

impl Timing {
    /// `rest` is the words of the block after its rings.
    pub fn offered(connection: &mut Connection, rest: std::ops::Range<usize>, tasks: usize) -> Result<Self, Error> {
        let mut mark = [0];
        if rest.len() > HEAD_WORDS {
            connection.read_checked(rest.start, &mut mark)?;
        }
        Ok(if mark == [times::MARK] { Self::Table(rest) } else { Self::Events(vec![Runs::default(); tasks]) })
    }

    /// Each task's histogram, given the firmware's own count and longest call.
    pub fn read(self, connection: &mut Connection, tasks: &[(u32, u32)]) -> Result<Vec<Histogram>, Error> {
        let mut all = vec![Histogram::default(); tasks.len()];
        match self {
            Self::Off => return Ok(all),
            Self::Table(words) => read_table(connection, words, tasks, &mut all)?,
            Self::Events(runs) => {
                for ((histogram, mut runs), &(calls, _)) in all.iter_mut().zip(runs).zip(tasks) {
                    runs.end(calls.into());
                    histogram.calls = runs.histogram;
                }
            }
        }
        // A task that ran once, before the case began, was not counted.
        for (histogram, &(_, max)) in all.iter_mut().zip(tasks).filter(|(_, (calls, _))| *calls == 1) {
            *histogram = Histogram { calls: [(max, 1)].into(), digits: None };
        }
        Ok(all)
    }
}

fn read_table(
    connection: &mut Connection,
    words: std::ops::Range<usize>,
    tasks: &[(u32, u32)],
    all: &mut [Histogram],
) -> Result<(), Error> {
    let mut head = [0; HEAD_WORDS];
    connection.read_checked(words.start, &mut head)?;
    let [_, used, coarseness @ ..] = head;
    if used as usize > (words.len() - HEAD_WORDS) / 2 {
        return Err(FirmwareError::TimesTableCorrupt.into());
    }
    let mut bins = vec![0; 2 * used as usize];
    if used > 0 {
        connection.read_checked(words.start + HEAD_WORDS, &mut bins)?;
    }
    for &[key, calls] in bins.as_chunks().0 {
        let (task, cycles) = ((key >> CYCLE_BITS) as usize, key & LONGEST);
        let Some((histogram, &(_, max))) = all.get_mut(task).zip(tasks.get(task)) else { continue };
        // The longest call is known exactly.
        *histogram.calls.entry(if cycles == LONGEST { max } else { cycles.min(max) }).or_default() += u64::from(calls);
        histogram.digits = (coarseness[task] > 0).then(|| CYCLE_BITS.saturating_sub(coarseness[task]));
    }
    Ok(())
}

/// One task's runs of equal calls.
#[derive(Clone, Default)]
pub struct Runs {
    /// The number of the first call of the run under way, and its cycles.
    current: Option<(u64, u32)>,
    histogram: BTreeMap<u32, u64>,
}

impl Runs {
    /// From the call whose number ends in the bits of `call` on, calls take `cycles`.
    pub fn begin(&mut self, call: u32, cycles: u32) {
        let start = self.current.map_or(0, |(start, _)| start);
        let call = start + u64::from(call.wrapping_sub(start as u32) & FRAME_MASK);
        self.end(call);
        self.current = Some((call, cycles));
    }

    fn end(&mut self, calls: u64) {
        if let Some((start, cycles)) = self.current.take().filter(|&(start, _)| start < calls) {
            *self.histogram.entry(cycles).or_default() += calls - start;
        }
    }
}
