//! Every task's histogram, kept on the chip, so that it costs the probe nothing until the case ends.
//!
//! The tasks share one sorted table. A time is exact while the table has room. When it is full, the task
//! with the most bins keeps one binary digit less of its times from then on, rounded up.

use crate::layout::TASKS;
use core::sync::atomic::{AtomicU32 as Word, Ordering::Relaxed};

/// In [`Times::mark`]: "HIST".
pub const MARK: u32 = u32::from_le_bytes(*b"HIST");
/// The size of the table.
pub const BINS: usize = 128;
/// A key has its task's index above this many bits of cycles.
pub const CYCLE_BITS: u32 = 28;
/// As a key's cycles: any longer time too.
pub const LONGEST: u32 = (1 << CYCLE_BITS) - 1;

/// Written by the firmware, and read once it has finished.
#[repr(C)]
pub struct Times {
    /// [`MARK`], which tells the host that the block has this part.
    pub mark: Word,
    /// How many bins are in use.
    pub used: Word,
    /// For each task, how many fewer than [`CYCLE_BITS`] leading binary digits its times keep.
    pub coarseness: [Word; TASKS],
    /// A key and its number of calls, in the keys' order.
    pub bins: [[Word; 2]; BINS],
}

/// Sets all but the leading digits, which rounds up.
#[inline]
fn round_up(cycles: u32, coarseness: u32) -> u32 {
    match CYCLE_BITS.saturating_sub(coarseness) {
        0 => LONGEST,
        digits => cycles | (u32::MAX.unbounded_shr(cycles.leading_zeros()) >> digits),
    }
}

impl Times {
    fn key(&self, bin: usize) -> u32 {
        self.bins[bin][0].load(Relaxed)
    }

    fn calls(&self, bin: usize) -> u32 {
        self.bins[bin][1].load(Relaxed)
    }

    fn set(&self, bin: usize, key: u32, calls: u32) {
        self.bins[bin][0].store(key, Relaxed);
        self.bins[bin][1].store(calls, Relaxed);
    }

    /// Counts a call, and gives its bin. Pass that as the `guess` for the task's next call.
    #[inline(never)]
    pub fn add(&self, task: usize, cycles: u32, guess: usize) -> usize {
        loop {
            let key =
                ((task as u32) << CYCLE_BITS) | round_up(cycles.min(LONGEST), self.coarseness[task].load(Relaxed));
            let used = (self.used.load(Relaxed) as usize).min(BINS);
            let bin = match guess < used && self.key(guess) == key {
                true => guess,
                false => self.bins[..used].partition_point(|bin| bin[0].load(Relaxed) < key),
            };
            if bin < used && self.key(bin) == key {
                self.bins[bin][1].store(self.calls(bin).wrapping_add(1), Relaxed);
                return bin;
            } else if used < BINS {
                (bin..used).rev().for_each(|from| self.set(from + 1, self.key(from), self.calls(from)));
                self.set(bin, key, 1);
                self.used.store(used as u32 + 1, Relaxed);
                return bin;
            }
            self.make_room();
        }
    }

    /// Frees at least one bin of a full table.
    #[cold]
    fn make_room(&self) {
        let (mut last, mut most, mut run) = (0, 0, 0);
        for bin in 0..BINS {
            run = if bin > 0 && (self.key(bin) ^ self.key(bin - 1)) >> CYCLE_BITS == 0 { run + 1 } else { 1 };
            if run > most {
                (last, most) = (self.key(bin), run);
            }
        }
        // Dropping digits that even its longest time lacks would free nothing.
        let (task, unused) = (last >> CYCLE_BITS, (last << (32 - CYCLE_BITS)).leading_zeros());
        let (mut coarseness, mut kept) = (self.coarseness[task as usize].load(Relaxed).max(unused), BINS);
        while kept == BINS {
            (coarseness, kept) = (coarseness + 1, 0);
            for bin in 0..BINS {
                let (old, calls) = (self.key(bin), self.calls(bin));
                let key = if old >> CYCLE_BITS == task { old | round_up(old & LONGEST, coarseness) } else { old };
                if kept > 0 && self.key(kept - 1) == key {
                    self.set(kept - 1, key, self.calls(kept - 1).wrapping_add(calls));
                } else {
                    self.set(kept, key, calls);
                    kept += 1;
                }
            }
        }
        self.coarseness[task as usize].store(coarseness, Relaxed);
        self.used.store(kept as u32, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;
    use crate::layout::Block;
    use std::{collections::BTreeMap, vec::Vec};

    /// The table after these calls, and the table that they should give at its coarseness.
    fn tables(calls: &[(usize, u32)]) -> ([Vec<(u32, u32)>; 2], [u32; TASKS]) {
        let (times, mut guesses, mut due) = (Block::<4, 64>::new().times, [0; TASKS], BTreeMap::new());
        calls.iter().for_each(|&(task, cycles)| guesses[task] = times.add(task, cycles, guesses[task]));
        let coarseness = times.coarseness.each_ref().map(|word| word.load(Relaxed));
        for &(task, cycles) in calls {
            let (cycles, digits) = (cycles.min(LONGEST), CYCLE_BITS - coarseness[task]);
            let step = 1 << (32 - cycles.leading_zeros()).saturating_sub(digits);
            let bound = if digits == 0 { LONGEST } else { (cycles / step + 1) * step - 1 };
            *due.entry(((task as u32) << CYCLE_BITS) + bound).or_default() += 1;
        }
        let found = (0..times.used.load(Relaxed) as usize).map(|bin| (times.key(bin), times.calls(bin)));
        ([found.collect(), due.into_iter().collect()], coarseness)
    }

    #[test]
    fn times_are_exact_while_they_fit() {
        let ([found, due], coarseness) = tables(&Vec::from_iter((0..1000).map(|n| (n % 2, n as u32 * 7 % 128))));
        assert_eq!((found.len(), coarseness), (BINS, [0; TASKS]));
        assert_eq!(found, due);
    }

    #[test]
    fn no_call_is_lost_however_the_times_vary() {
        let mut seed = 1u32;
        let mut random = || {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            seed
        };
        let near = Vec::from_iter((0..20_000).map(|n| [(3, 3000 + (random() >> 23)), (5, 40)][n % 2]));
        let ([found, due], coarseness) = tables(&near);
        assert_eq!(found, due);
        // Steps of 8 cycles for the task that varies, and none for the other.
        assert_eq!([coarseness[3], coarseness[5]], [CYCLE_BITS - 9, 0]);

        let wild = Vec::from_iter((0..20_000).map(|n| (n % TASKS, random() >> (random() >> 27))));
        let ([found, due], _) = tables(&wild);
        assert_eq!(found, due);
    }
}
