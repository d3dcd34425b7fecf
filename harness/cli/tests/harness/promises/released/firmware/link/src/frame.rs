//! The link's messages on a serial line: reads and writes of the control block's words.
//!
//! A frame is a sequence number (u16), a word offset (u16), a word count (u16), a kind (u16), any
//! words and a CRC-32, all little-endian, COBS-coded and set between zeros. Doing a read or a
//! write twice does no harm, so the host recovers from any damage by sending its frame again.

use crc::{CRC_32_ISO_HDLC, Crc};

/// The most words in one frame.
pub const MAX_WORDS: usize = 60;
const HEAD: usize = 8;
const MAX_PLAIN: usize = HEAD + 4 * MAX_WORDS + 4;
/// The most bytes that a frame takes on the line.
pub const MAX_BYTES: usize = cobs::max_encoding_length(MAX_PLAIN) + 2;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Asks for `count` words.
pub const READ: u16 = 1;
/// Carries `count` words to store.
pub const WRITE: u16 = 2;
/// Added to the kind in a reply, so that a line that echoes is not taken for the board.
pub const REPLY: u16 = 0x80;

/// What a frame is about. A reply repeats it, with [`REPLY`] added to `kind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Head {
    /// Tells the reply to this frame from a late reply to an earlier one.
    pub sequence: u16,
    /// The first word, counted from the start of the block.
    pub offset: u16,
    /// How many words.
    pub count: u16,
    /// [`READ`] or [`WRITE`].
    pub kind: u16,
}

/// Codes a frame with at most [`MAX_WORDS`] of `words` into `line`.
pub fn encode(head: Head, words: impl Iterator<Item = u32>, line: &mut [u8; MAX_BYTES]) -> &[u8] {
    let mut plain = [0; MAX_PLAIN];
    let first = [[head.sequence, head.offset], [head.count, head.kind]]
        .map(|[low, high]| u32::from(low) | (u32::from(high) << 16));
    let mut length = 0;
    for word in first.into_iter().chain(words.take(MAX_WORDS)) {
        plain[length..length + 4].copy_from_slice(&word.to_le_bytes());
        length += 4;
    }
    let crc = CRC.checksum(&plain[..length]);
    plain[length..length + 4].copy_from_slice(&crc.to_le_bytes());
    // The leading zero ends whatever damaged frame the receiver still holds.
    line[0] = 0;
    let coded = cobs::encode(&plain[..length + 4], &mut line[1..]);
    line[coded + 1] = 0;
    &line[..coded + 2]
}

/// Finds intact frames in a stream of bytes.
pub struct Decoder {
    held: [u8; MAX_BYTES],
    length: usize,
}

impl Default for Decoder {
    fn default() -> Self {
        Self { held: [0; MAX_BYTES], length: 0 }
    }
}

impl Decoder {
    /// Takes one byte, and gives the frame that it completes. Damaged frames are dropped.
    pub fn push(&mut self, byte: u8) -> Option<(Head, impl ExactSizeIterator<Item = u32>)> {
        if byte != 0 {
            if let Some(slot) = self.held.get_mut(self.length) {
                *slot = byte;
                self.length += 1;
            }
            return None;
        }
        let coded = core::mem::take(&mut self.length);
        let length = cobs::decode_in_place(self.held.get_mut(..coded)?).ok()?;
        let (body, crc) = self.held.get(..length)?.split_last_chunk()?;
        let (head, words) = body.split_first_chunk::<HEAD>()?;
        if CRC.checksum(body) != u32::from_le_bytes(*crc) {
            return None;
        }
        let [sequence, offset, count, kind] = [0, 2, 4, 6].map(|at| u16::from_le_bytes([head[at], head[at + 1]]));
        let words = words.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
        Some((Head { sequence, offset, count, kind }, words))
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;
    use std::vec::Vec;

    fn decode(line: &[u8]) -> Vec<(Head, Vec<u32>)> {
        let mut decoder = Decoder::default();
        line.iter().filter_map(|&byte| decoder.push(byte).map(|(head, words)| (head, words.collect()))).collect()
    }

    #[test]
    fn no_lost_repeated_or_flipped_byte_gives_another_frame_or_spoils_the_next() {
        let head = Head { sequence: 513, offset: 0, count: MAX_WORDS as u16, kind: WRITE };
        let words: Vec<u32> = (0..MAX_WORDS as u32).map(|n| n.wrapping_mul(0x0101_0f00)).collect();
        let line = encode(head, words.iter().copied(), &mut [0; MAX_BYTES]).to_vec();
        let frame = (head, words);
        assert_eq!(decode(&line), core::slice::from_ref(&frame));
        for at in 1..line.len() - 1 {
            let mut damaged = std::vec![line.clone(); 10];
            damaged[8].remove(at);
            damaged[9].insert(at, line[at]);
            (0..8).for_each(|bit| damaged[bit][at] ^= 1 << bit);
            for mut bytes in damaged {
                bytes.extend(&line);
                let frames = decode(&bytes);
                assert!(!frames.is_empty() && frames.iter().all(|found| *found == frame), "byte {at}");
            }
        }
    }
}
