//! How far a case has come through the two rings.

/// The rings' counters. They do not wrap as the firmware's do.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Progress {
    pub released: u64,
    pub consumed: u64,
    pub events_read: u64,
    pub streaming: bool,
    pub last_code: u16,
    /// The link stalled while the samples played.
    pub stalled: bool,
}

impl Progress {
    /// What the firmware is told.
    pub fn feed(self) -> [u32; 3] {
        [self.released as u32, self.streaming.into(), self.events_read as u32]
    }
}
