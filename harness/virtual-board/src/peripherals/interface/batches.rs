//! How the ADCs run behind the present, and hand DMA many results at once.
//!
//! The chip has them catch up before every access and every event, so nothing that they depend on changes within a
//! batch, and no register is ever out of date. They need an event of their own only for what the core notices without
//! an access: an interrupt, a flag that a skipped loop polls, or results in RAM.

use crate::time::NEVER;
use std::any::Any;

pub struct Batches {
    /// What the ADCs' rows share, which only they understand.
    pub converters: Option<Box<dyn Any + Send>>,
    /// One for each ADC. The row of the first catches up and plans for all.
    pub feeds: Vec<Feed>,
    /// When they next have anything to catch up on.
    pub due: u64,
    /// They convert continuously, so their plan rests on the rest of the chip.
    pub is_lagging: bool,
    /// They have changed since their last plan.
    pub is_stale: bool,
}

impl Default for Batches {
    fn default() -> Self {
        Self { converters: None, feeds: Vec::new(), due: NEVER, is_lagging: false, is_stale: false }
    }
}

impl Batches {
    /// The place of a row's feed, which is added if it is new.
    pub fn enrol(&mut self, slot: usize) -> usize {
        self.feeds.iter().position(|feed| feed.slot == slot).unwrap_or_else(|| {
            self.feeds.push(Feed { slot, ..Feed::default() });
            self.feeds.len() - 1
        })
    }
}

/// The way from one ADC to its DMA stream.
#[derive(Default)]
pub struct Feed {
    pub slot: usize,
    /// While it has batches to give: the offset from its row of the register that its stream should read.
    pub source: Option<u32>,
    /// What that stream can take. None if no stream listens.
    pub room: Option<Room>,
    /// The slot of that stream's controller, and its number there.
    pub stream: (usize, usize),
    /// The batch: so many items that later ones overwrite, and then these.
    pub skipped: u64,
    pub items: Vec<u32>,
    /// An ordinary request follows the batch.
    pub is_requesting: bool,
}

impl Feed {
    pub fn has_work(&self) -> bool {
        self.is_requesting || !self.items.is_empty()
    }

    /// Counts the items so far, and so many more, as overwritten.
    pub fn skip(&mut self, items: u64) {
        if let Some(room) = &mut self.room {
            room.items -= items;
            self.skipped += items + self.items.len() as u64;
            self.items.clear();
        }
    }
}

/// What a DMA stream can take in a batch.
#[derive(Clone, Copy)]
pub struct Room {
    /// The items before the one that sets a new flag, ends the transfer or changes the buffer.
    pub items: u64,
    /// Those left of this round, and those of a whole one.
    pub left: u32,
    pub ring: u32,
    /// The offset of the register that counts them, which changes with no event.
    pub counter: u32,
}
