//! ECG compression by a segmented DCT. `docs/applications/ecg-compress.md` gives the stream's format.

mod bits;
mod decode;
mod frame;

pub use decode::{Quality, decode};

use crate::ecg::{Adaptive, Detector};
use frame::Encoder;

/// The sample rate.
pub const RATE_HZ: u32 = 250;
/// The application's part of the link's description, in the order that [`Compressor::step`] uses.
pub const DESCRIPTION: &str = r#"app="ecg-compress"
rate=250
channels=["ecg"]
stages=["input"]
outputs=["beats:time","word"]
parameters=["step"]
"#;
/// The default step of the coefficients, as a share of the signal's deviation.
pub const STEP: f32 = 0.8;

/// The least and the most samples between two frames' centres. A longer gap gets centres a second apart.
const NEAREST: u32 = 40;
const FARTHEST: u32 = 375;
/// By then the detector has reported a beat.
const LATENCY: u32 = 550;
/// More than a frame, the gap after it and the latency.
const HISTORY: usize = 2048;
/// So many leave with each sample, which keeps within the link's events for one.
const WORDS_A_SAMPLE: usize = 16;

/// The top 8 of a code's 12 bits, about zero.
pub fn narrow(code: u16) -> i8 {
    ((code >> 4) as u8 ^ 0x80) as i8
}

/// All of the application's state but its detector's.
pub struct Compressor {
    history: [i8; HISTORY],
    samples: u32,
    /// Beats that no frame has yet, the oldest first.
    beats: [u32; 16],
    waiting: usize,
    /// The first sample and the centre of the open frame. Both are 0 before the first.
    start: u32,
    centre: u32,
    encoder: Encoder,
}

impl Default for Compressor {
    fn default() -> Self {
        let encoder = Encoder::default();
        Self { history: [0; HISTORY], samples: 0, beats: [0; 16], waiting: 0, start: 0, centre: 0, encoder }
    }
}

impl Compressor {
    /// Takes one 12-bit code, and passes on each beat (output 0) and each word of the stream (output 1).
    /// With `reset` it drops the code and starts a new stream.
    #[inline(never)]
    pub fn step(&mut self, detector: &mut Adaptive, code: u16, reset: bool, step: f32, mut sink: impl FnMut(u8, u32)) {
        if reset {
            return self.clear(detector);
        }
        self.history[self.samples as usize % HISTORY] = narrow(code);
        // The detector is made for 510 Hz, and each sample twice is near enough.
        for half in 0..2 {
            if let Some(age) = detector.step(code & !15, Adaptive::PARAMETER).1
                && let Some(slot) = self.beats.get_mut(self.waiting)
            {
                (*slot, self.waiting) =
                    (self.samples.wrapping_sub((age + 1).saturating_sub(half) / 2), self.waiting + 1);
                sink(0, if self.centre == 0 && *slot > self.samples { 0 } else { *slot });
            }
        }
        self.samples = self.samples.wrapping_add(1);
        if self.encoder.bits.is_drained()
            && let Some(gap) = self.next_gap()
        {
            self.close_frame(gap, step);
        }
        (0..WORDS_A_SAMPLE).map_while(|_| self.encoder.bits.take()).for_each(|word| sink(1, word));
    }

    /// Goes back to the state at power-up.
    #[cold]
    #[inline(never)]
    pub fn clear(&mut self, detector: &mut Adaptive) {
        *detector = Adaptive::default();
        *self = Self::default();
    }

    /// The samples to the next frame's centre, once that is certain.
    fn next_gap(&mut self) -> Option<u32> {
        if self.waiting == 0 {
            return (self.samples.wrapping_sub(self.centre) > FARTHEST + LATENCY).then_some(RATE_HZ);
        }
        let gap = self.beats[0].wrapping_sub(self.centre) as i32;
        if gap > FARTHEST as i32 {
            return Some(RATE_HZ);
        }
        self.beats.copy_within(1.., 0);
        self.waiting -= 1;
        (gap >= NEAREST as i32).then_some(gap as u32)
    }

    #[inline(never)]
    fn close_frame(&mut self, gap: u32, step: f32) {
        let before = self.centre.wrapping_sub(self.start);
        if before > 0 {
            let (mut values, length) = ([0.0; frame::LONGEST], before + gap / 2);
            for (n, value) in (0..length).zip(&mut values) {
                *value = self.history[self.start.wrapping_add(n) as usize % HISTORY].into();
            }
            self.encoder.encode(&mut values[..length as usize], before as usize, step);
            self.start = self.start.wrapping_add(length);
        }
        self.centre = self.centre.wrapping_add(gap);
    }
}
