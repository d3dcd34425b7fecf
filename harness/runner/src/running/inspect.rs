//! Reading and writing the chip while its firmware runs.

use super::Target;
use crate::connection::word;
use crate::error::Error;
use std::collections::BTreeMap;

impl Target<'_> {
    /// Reads a word anywhere in the chip through the probe, such as a pin's register.
    pub fn peek(&mut self, address: u32) -> Result<u32, Error> {
        let mut word = [0];
        self.connection.peek_moving(address, &mut word).map(|()| word[0])
    }

    /// Reads registers that seldom change, and makes sure of them. Those that lie close together are read as one
    /// block, so what lies between them must not mind being read.
    #[doc(hidden)]
    pub fn peek_steady(&mut self, addresses: &[u32]) -> Result<BTreeMap<u32, u32>, Error> {
        /// So many bytes take as long as another call.
        const NEAR: u32 = 72;
        let mut addresses = addresses.to_vec();
        addresses.sort_unstable();
        let mut found = BTreeMap::new();
        for block in addresses.chunk_by(|a, b| b - a <= NEAR) {
            let index = |address: u32| (address - block[0]) as usize / 4;
            let mut read = || {
                let mut words = vec![0; index(block[block.len() - 1]) + 1];
                self.connection.peek(block[0], &mut words)?;
                Ok::<_, Error>(Vec::from_iter(block.iter().map(|&address| words[index(address)])))
            };
            let (first, second) = (read()?, read()?);
            // The probe may have garbled a word, or the firmware changed it. The middle one of three is never a lone error.
            let third = if first == second { second.clone() } else { read()? };
            let middle = first.into_iter().zip(second).zip(third).map(|((a, b), c)| a.clamp(b.min(c), b.max(c)));
            found.extend(block.iter().copied().zip(middle));
        }
        Ok(found)
    }

    /// Writes a word anywhere in the chip through the probe.
    pub fn poke(&mut self, address: u32, word: u32) -> Result<(), Error> {
        self.connection.poke(address, &[word])
    }

    /// A parameter's value on the target.
    pub fn parameter(&mut self, index: usize) -> Result<f32, Error> {
        self.connection.read_array(word!(parameters) + index).map(|[bits]| f32::from_bits(bits))
    }

    /// Each task's calls so far, and the low half of its cycles. Both wrap.
    #[doc(hidden)]
    pub fn task_totals(&mut self) -> Result<Vec<[u32; 2]>, Error> {
        let mut words = vec![0; self.image.description().tasks.len().max(1) * 5];
        self.connection.read(word!(tasks), &mut words)?;
        Ok(words.chunks(5).map(|task| [task[0], task[1]]).collect())
    }
}
