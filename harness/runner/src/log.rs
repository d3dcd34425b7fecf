//! What the firmware has printed, by its source, within a bounded size.

use std::collections::VecDeque;

/// So many bytes are kept of a source's start, and as many of its end.
const KEPT_BYTES: usize = 1 << 19;

/// The bytes from one source.
#[derive(Clone, Debug, Default)]
pub struct Printed {
    /// Such as `USART1` or `semihosting`.
    pub source: String,
    /// The first bytes.
    pub head: Vec<u8>,
    /// How many came between `head` and `tail`.
    pub left_out: u64,
    /// The last bytes.
    pub tail: VecDeque<u8>,
}

/// What the firmware has printed.
#[derive(Clone, Debug, Default)]
pub struct Log {
    /// Those that have printed anything, in the order in which they were first heard.
    pub sources: Vec<Printed>,
    /// What is known to be missing or wrong in it.
    pub flaws: Vec<String>,
    /// Why a source, which the firmware may not even use, was not listened to.
    pub unheard: Vec<String>,
}

impl Log {
    pub(crate) fn add(&mut self, source: &str, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let place = self.sources.iter().position(|known| known.source == source).unwrap_or_else(|| {
            self.sources.push(Printed { source: source.into(), ..Printed::default() });
            self.sources.len() - 1
        });
        let printed = &mut self.sources[place];
        let (head, rest) = bytes.split_at(bytes.len().min(KEPT_BYTES - printed.head.len()));
        printed.head.extend(head);
        printed.tail.extend(rest);
        printed.left_out += printed.tail.drain(..printed.tail.len().saturating_sub(KEPT_BYTES)).len() as u64;
    }

    pub(crate) fn flaw(&mut self, flaw: String) {
        // Firmware chooses the numbers in these, so it could make them without end.
        if self.flaws.len() < 8 && !self.flaws.contains(&flaw) {
            self.flaws.push(flaw);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_loses_its_middle_and_crowds_out_no_other_source() {
        let (mut log, flood) = (Log::default(), Vec::from_iter((0..2 * KEPT_BYTES + 7).map(|n| (n % 251) as u8)));
        log.add("quiet", b"");
        flood.chunks(1000).for_each(|chunk| log.add("loud", chunk));
        log.add("late", b"hello");
        let [loud, late] = &log.sources[..] else { panic!("two have printed") };
        assert!(loud.head == flood[..KEPT_BYTES] && loud.tail == &flood[KEPT_BYTES + 7..]);
        assert_eq!((loud.left_out, &late.head[..], late.left_out), (7, &b"hello"[..], 0));
    }
}
