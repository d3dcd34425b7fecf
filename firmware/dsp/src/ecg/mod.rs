//! Heart rate from one ECG lead.

mod adaptive;
mod envelope;
pub mod network;
mod rate;
mod telemetry;
mod wavelet;

pub use adaptive::Adaptive;
pub use envelope::{Envelope, Filters};
use rate::RateStatistics;
pub use telemetry::{Due, PACKET_SAMPLES, Packet, Telemetry};
pub use wavelet::Wavelet;

/// The sample rate.
pub const RATE_HZ: u32 = 510;
const SAMPLES_UNTIL_VALID: u32 = 30 * RATE_HZ;

/// The application's part of the link's description, in the order that [`Step::outputs`] uses.
pub const DESCRIPTION: &str = r#"app="ecg"
rate=510
channels=["ecg"]
outputs=["beats:time","bpm","bpm_sd","bpm_min","bpm_max","valid","reset","packet_sum"]
"#;
/// The index of the output that takes each [`Packet::checksum`].
pub const PACKET_OUTPUT: u8 = 7;

/// Finds beats in a stream of 12-bit ADC codes.
pub trait Detector: Default {
    /// Its part of the link's description: its name, stages and parameters.
    const DESCRIPTION: &str;
    /// Its parameter's default value.
    const PARAMETER: f32;
    /// The longest that it takes to report a beat, in seconds.
    const LATENCY_S: f64;
    /// The intermediate values that host and target compare.
    type Stages: AsRef<[f32]> + Default;

    /// Takes one sample. If that reveals a beat, also says how many samples ago the beat was.
    fn step(&mut self, code: u16, parameter: f32) -> (Self::Stages, Option<u32>);
}

/// What the application shows to its user.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(4))]
pub struct Results {
    /// The mean rate, rounded up; 0 before the second beat.
    pub bpm: u8,
    /// The rate's sample standard deviation, rounded up; 0 before the third beat.
    pub bpm_sd: u8,
    /// True from 30 s after a reset.
    pub valid: bool,
    /// True while the application is held in reset.
    pub reset: bool,
}

impl Results {
    /// For a comparison in one instruction.
    #[inline(always)]
    fn bits(self) -> u32 {
        u32::from_le_bytes([self.bpm, self.bpm_sd, self.valid.into(), self.reset.into()])
    }

    /// `bpm`, `bpm_sd`, `bpm_min`, `bpm_max`, `valid` and `reset`.
    pub fn outputs(self) -> [u8; 6] {
        let (low, high) = (self.bpm.saturating_sub(self.bpm_sd), self.bpm.saturating_add(self.bpm_sd));
        [self.bpm, self.bpm_sd, low, high, self.valid.into(), self.reset.into()]
    }
}

/// The application's whole state.
#[derive(Default)]
pub struct Ecg<D> {
    detector: D,
    rate: RateStatistics,
    /// Samples since the reset. It wraps after 97 days, which differences survive.
    samples: u32,
    last_beat: Option<u32>,
    results: Results,
}

/// What one sample brought.
pub struct Step<D: Detector> {
    /// The detector's intermediate values.
    pub stages: D::Stages,
    /// The beat that was found, in samples since the reset, without the detector's delay.
    pub beat: Option<u32>,
    /// The results after this sample.
    pub results: Results,
    previous: Results,
}

impl<D: Detector> Ecg<D> {
    /// Takes one sample, or with `reset` drops it and clears every state.
    // Not inlined on a target, so that its time can be told from the drivers'.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn step(&mut self, code: u16, reset: bool, parameter: f32) -> Step<D> {
        let previous = self.results;
        if reset {
            self.clear();
            self.results.reset = true;
            return Step { stages: D::Stages::default(), beat: None, results: self.results, previous };
        }
        let (stages, age) = self.detector.step(code, parameter);
        let beat = age.map(|age| self.count_beat(age));
        self.samples = self.samples.wrapping_add(1);
        self.results.valid |= self.samples == SAMPLES_UNTIL_VALID;
        self.results.reset = false;
        Step { stages, beat, results: self.results, previous }
    }

    /// Goes back to the state at power-up.
    #[cold]
    #[inline(never)]
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    #[cold]
    #[inline(never)]
    fn count_beat(&mut self, age: u32) -> u32 {
        let beat = self.samples.wrapping_sub(age);
        if let Some(last) = self.last_beat.replace(beat) {
            self.rate.add((60 * RATE_HZ) as f32 / beat.wrapping_sub(last) as f32);
            (self.results.bpm, self.results.bpm_sd) = self.rate.rounded_up();
        }
        // The filters' start-up can look like a beat from before the first sample.
        if self.results.valid { beat } else { self.samples.saturating_sub(age) }
    }
}

impl<D: Detector> Step<D> {
    /// Passes on each output that changed, with its index.
    #[inline(always)]
    pub fn outputs(&self, mut sink: impl FnMut(u8, u32)) {
        if self.beat.is_some() || self.results.bits() != self.previous.bits() {
            self.changes(&mut sink);
        }
    }

    #[cold]
    #[inline(never)]
    fn changes(&self, sink: &mut impl FnMut(u8, u32)) {
        if let Some(beat) = self.beat {
            sink(0, beat);
        }
        for (index, (new, old)) in (1..).zip(self.results.outputs().into_iter().zip(self.previous.outputs())) {
            if new != old {
                sink(index, new.into());
            }
        }
    }
}
