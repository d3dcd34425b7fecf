//! Heart rate from one ECG lead: band-pass, rectify, low-pass, and a fixed threshold.

/// In volts.
pub const THRESHOLD: f32 = 0.15;
const RATE_HZ: f32 = 510.0;
/// How far the peak test looks to either side.
const REACH: u32 = 60;
/// Samples from an R wave to its detection.
const DELAY: u32 = REACH + 24;
/// A power of two above twice [`REACH`].
const HISTORY: usize = 128;

/// Gain, b1, b2, a1 and a2 of Butterworth sections: 10–100 Hz band-pass, then 10 Hz low-pass.
const SECTIONS: [[f32; 5]; 4] = [
    [0.411_957_6, 0.0, -1.0, -1.829_184_9, 0.845_449_4],
    [0.411_957_6, 0.0, -1.0, -0.503_722_67, 0.265_844_08],
    [0.003_619_528_6, 2.0, 1.0, -1.895_691_8, 0.910_169_84],
    [0.003_403_349_3, 2.0, 1.0, -1.782_470_1, 0.796_083_5],
];

pub struct Ecg {
    sections: [[f32; 2]; 4],
    history: [f32; HISTORY],
    in_peak: bool,
    samples: u32,
    last_beat: Option<u32>,
    intervals: u32,
    mean_bpm: f32,
}

impl Ecg {
    pub fn new() -> Self {
        let (sections, history) = ([[0.0; 2]; 4], [0.0; HISTORY]);
        Self { sections, history, in_peak: false, samples: 0, last_beat: None, intervals: 0, mean_bpm: 0.0 }
    }

    /// Takes a 12-bit code. If that reveals a beat, gives the number of the beat's sample.
    // Not inlined, so that the compiler moves none of its work out of the measurement.
    #[inline(never)]
    pub fn step(&mut self, code: u16, threshold: f32) -> Option<u32> {
        let volts = f32::from(code) * (3.3 / 4095.0) - 1.65;
        let rectified = self.filter(0, volts).abs();
        let envelope = self.filter(2, rectified);

        let now = self.samples;
        self.samples = now.wrapping_add(1);
        self.history[now as usize % HISTORY] = envelope;
        let ago = |samples| self.history[now.wrapping_sub(samples) as usize % HISTORY];
        let in_peak = ago(REACH) > threshold && ago(REACH) > ago(2 * REACH) && ago(REACH) > envelope;
        if core::mem::replace(&mut self.in_peak, in_peak) || !in_peak {
            return None;
        }
        if let Some(last) = self.last_beat.replace(now) {
            self.intervals += 1;
            let bpm = 60.0 * RATE_HZ / now.wrapping_sub(last) as f32;
            self.mean_bpm += (bpm - self.mean_bpm) / self.intervals as f32;
        }
        Some(now.saturating_sub(DELAY))
    }

    /// The mean rate, rounded up; 0 before the second beat.
    pub fn bpm(&self) -> u32 {
        let whole = self.mean_bpm as u32;
        (whole + u32::from((whole as f32) < self.mean_bpm)).min(255)
    }

    /// Two sections from `first`, in transposed direct form II.
    fn filter(&mut self, first: usize, input: f32) -> f32 {
        (first..first + 2).fold(input, |input, index| {
            let ([gain, b1, b2, a1, a2], state) = (SECTIONS[index], &mut self.sections[index]);
            let x = gain * input;
            let y = x + state[0];
            *state = [b1 * x + state[1] - a1 * y, b2 * x - a2 * y];
            y
        })
    }
}
