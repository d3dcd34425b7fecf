//! The ring of intervals, the rate, and the packet that reports them.

const KEPT: usize = 250;
const IN_PACKET: usize = 25;

/// The packet's first byte.
pub const COMMAND: u8 = 1;

/// Its second byte.
pub mod subcommand {
    /// The latest 25 intervals.
    pub const LATEST: u8 = 1;
    /// 25 from the index, where the oldest has 0.
    pub const FROM: u8 = 2;
    /// Empties the ring, and stores again.
    pub const CLEAR: u8 = 3;
    /// Stops storing. The rate stays current.
    pub const STOP: u8 = 4;
}

/// Command, subcommand, rate (16 bits), 8 spare bytes, index, length, and 25 intervals in ms. All is little-endian.
pub type Packet = [u8; 64];

/// See the module.
pub struct Intervals {
    ring: [u16; KEPT],
    next: usize,
    length: usize,
    stopped: bool,
    /// The newest first, and then zeros.
    recent: [u16; 5],
    bpm: u16,
}

impl Default for Intervals {
    fn default() -> Self {
        Self { ring: [0; KEPT], next: 0, length: 0, stopped: false, recent: [0; 5], bpm: 0 }
    }
}

impl Intervals {
    pub(super) fn add(&mut self, interval_ms: u16) {
        let [a, b, c, d, _] = self.recent;
        self.recent = [interval_ms, a, b, c, d];
        let (count, sum) =
            self.recent.iter().fold((0, 0), |(n, sum), &ms| (n + u32::from(ms > 0), sum + u32::from(ms)));
        self.bpm = ((60_000 * count + sum / 2) / sum.max(1)) as u16;
        if !self.stopped {
            self.ring[self.next] = interval_ms;
            (self.next, self.length) = ((self.next + 1) % KEPT, (self.length + 1).min(KEPT));
        }
    }

    pub(super) fn break_off(&mut self) {
        (self.recent, self.bpm) = ([0; 5], 0);
    }

    pub(super) fn bpm(&self) -> u16 {
        self.bpm
    }

    /// Carries out a subcommand. An unknown one is answered with 0 in its place.
    #[inline(never)]
    pub fn answer(&mut self, mut subcommand: u8, index: u8) -> Packet {
        let (mut first, mut count) = (0, 0);
        match subcommand {
            subcommand::LATEST => (first, count) = (self.length.saturating_sub(IN_PACKET), IN_PACKET),
            subcommand::FROM => (first, count) = (index.into(), IN_PACKET),
            subcommand::CLEAR => (self.length, self.stopped) = (0, false),
            subcommand::STOP => self.stopped = true,
            _ => subcommand = 0,
        }
        let (mut packet, count) = ([0; 64], count.min(self.length.saturating_sub(first)));
        let [low, high] = self.bpm.to_le_bytes();
        packet[..4].copy_from_slice(&[COMMAND, subcommand, low, high]);
        (packet[12], packet[13]) = (first as u8, count as u8);
        for (slot, n) in packet[14..].as_chunks_mut().0.iter_mut().zip(first..first + count) {
            *slot = self.ring[(self.next + KEPT - self.length + n) % KEPT].to_le_bytes();
        }
        packet
    }
}
