//! The slower rates: a reduced signal at 127.5 Hz, and a packet of it each second.

use super::{RATE_HZ, Results};

const DECIMATION: u32 = 4;
/// The samples in a packet. A second makes 127.5, so every other packet leaves one out.
pub const PACKET_SAMPLES: usize = 127;
/// A power of two that holds a packet's samples.
const RING: usize = 128;

/// The latest second of the reduced signal, with the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    /// The number of `samples[0]` in the reduced signal since the reset, which makes gaps visible.
    pub first: u32,
    /// From 1 to 127, so that each is an ASCII character and none is NUL.
    pub samples: [u8; PACKET_SAMPLES],
    /// The results at its end.
    pub results: Results,
}

impl Packet {
    /// Stands for the packet in the comparison of target and host.
    pub fn checksum(&self) -> u32 {
        let bytes = self.samples.iter().copied().chain(self.results.outputs());
        bytes.fold(self.first, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()))
    }
}

/// Which of the slower tasks follow a sample.
#[derive(Clone, Copy, Default)]
pub struct Due {
    /// [`Telemetry::decimate`].
    pub decimate: bool,
    /// [`Telemetry::publish`], after it.
    pub publish: bool,
}

/// The state of the slower tasks.
pub struct Telemetry {
    ring: [u8; RING],
    kept: u32,
    /// Samples into the current two seconds, in which both tasks' periods fit whole.
    phase: u32,
}

impl Default for Telemetry {
    fn default() -> Self {
        Self { ring: [0; RING], kept: 0, phase: 0 }
    }
}

impl Telemetry {
    /// Counts a sample, or with `reset` starts afresh.
    #[inline]
    pub fn schedule(&mut self, reset: bool) -> Due {
        if reset {
            // A packet is only made once the ring is full again.
            (self.kept, self.phase) = (0, 0);
            return Due::default();
        }
        let phase = self.phase;
        self.phase = if phase == 2 * RATE_HZ - 1 { 0 } else { phase + 1 };
        Due { decimate: phase.is_multiple_of(DECIMATION), publish: self.phase == RATE_HZ || self.phase == 0 }
    }

    /// Keeps a 12-bit code, scaled to 1–127.
    #[inline(never)]
    pub fn decimate(&mut self, code: u16) {
        self.ring[self.kept as usize % RING] = (1 + (u32::from(code.min(4095)) * 126 + 2047) / 4095) as u8;
        self.kept = self.kept.wrapping_add(1);
    }

    /// Packs the latest samples.
    #[inline(never)]
    pub fn publish(&self, results: Results) -> Packet {
        let first = self.kept.wrapping_sub(PACKET_SAMPLES as u32);
        let mut samples = [0; PACKET_SAMPLES];
        let (newer, older) = self.ring.split_at(first as usize % RING);
        let older = &older[..older.len().min(PACKET_SAMPLES)];
        let (front, back) = samples.split_at_mut(older.len());
        front.copy_from_slice(older);
        back.copy_from_slice(&newer[..back.len()]);
        Packet { first, samples, results }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packs_every_fourth_sample_once_a_second() {
        let (mut telemetry, mut firsts) = (Telemetry::default(), [0; 5]);
        let code = |sample: u32| (sample * 37 % 4096) as u16;
        for sample in 0..5 * RATE_HZ {
            let due = telemetry.schedule(false);
            assert_eq!((due.decimate, due.publish), (sample % 4 == 0, sample % 510 == 509));
            if due.decimate {
                telemetry.decimate(code(sample));
            }
            if due.publish {
                let packet = telemetry.publish(Results::default());
                firsts[sample as usize / 510] = packet.first;
                for (kept, &found) in (packet.first..).zip(&packet.samples) {
                    assert_eq!(f64::from(found), libm::round(1.0 + f64::from(code(4 * kept)) / 4095.0 * 126.0));
                }
            }
        }
        assert_eq!(firsts, [1, 128, 256, 383, 511]);
    }
}
