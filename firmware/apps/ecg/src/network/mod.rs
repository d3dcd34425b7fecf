//! The `network` task. It never waits: what cannot be sent is dropped, and its numbers show the gap.

mod device;
mod sender;

use heartrig_dsp::ecg::network::{Batch, SETTINGS_BYTES, Settings};
use heartrig_dsp::ecg::{Packet, Results};
use heartrig_link::meter;
use sender::Sender;

pub const TASKS: &str = ",\"network:102\"]\n";
const TICKS_A_POLL: u32 = 10;

/// heartrig writes these into the image. While they are zeros, the MAC stays off.
// SAFETY: nothing else has this name.
#[unsafe(no_mangle)]
static HEARTRIG_SETTINGS: [u8; SETTINGS_BYTES] = [0; SETTINGS_BYTES];

pub struct Network {
    sender: Option<&'static mut Sender>,
    batch: Batch,
    run: u8,
    polled_at: u32,
    ticks: u64,
    /// Whether a sample has come since the last poll, and the cycles that those took.
    sampled: bool,
    cycles: u32,
}

impl Network {
    pub fn new() -> Self {
        // SAFETY: a read of a static. It is volatile, or the compiler would take the zeros for granted.
        let settings = Settings::from_bytes(unsafe { (&raw const HEARTRIG_SETTINGS).read_volatile() });
        let sender = settings.and_then(Sender::start);
        Self { sender, batch: Batch::new(0), run: 0, polled_at: 0, ticks: 0, sampled: false, cycles: 0 }
    }

    pub fn restart(&mut self) {
        self.run = self.run.wrapping_add(1);
        self.batch = Batch::new(self.run);
    }

    #[inline(never)]
    pub fn add(&mut self, code: u16, results: Results) {
        let start = meter::now();
        self.sampled = true;
        if self.batch.add(code, results) {
            self.flush();
        }
        self.cycles = self.cycles.saturating_add(meter::now().since(start));
    }

    fn flush(&mut self) {
        if let (Some(bytes), Some(sender)) = (self.batch.take(), &mut self.sender) {
            sender.send(bytes);
        }
    }

    pub fn offer(&mut self, packet: &Packet) {
        if let Some(sender) = &mut self.sender {
            sender.packet = Some((*packet, self.run));
        }
    }

    /// If its time has come, does its work, and gives all the network's cycles since the last time.
    #[inline]
    pub fn poll(&mut self, ticks: u32) -> Option<u32> {
        let elapsed = Some(ticks.wrapping_sub(self.polled_at)).filter(|&elapsed| elapsed >= TICKS_A_POLL)?;
        (self.polled_at, self.ticks) = (ticks, self.ticks + u64::from(elapsed));
        Some(meter::measure(|| self.work()).1.saturating_add(core::mem::take(&mut self.cycles)))
    }

    #[inline(never)]
    fn work(&mut self) {
        if !core::mem::take(&mut self.sampled) {
            self.flush();
        }
        if let Some(sender) = &mut self.sender {
            sender.poll((self.ticks * 1000 / u64::from(crate::tasks::TICK_HZ)) as i64);
        }
    }
}
