//! What to run. An empty or absent option means the default.

use heartrig_recording::ReadOptions;
use std::path::PathBuf;

/// The options of `heartrig run`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Keeps the cases whose name contains any of these.
    pub filters: Vec<String>,
    /// Keeps one share of those cases.
    pub shard: Option<crate::Shard>,
    /// The boards, by name.
    pub boards: Vec<String>,
    /// The application.
    pub app: Option<String>,
    /// Its detectors.
    pub detectors: Vec<String>,
    /// The ways in which `ecg` takes its samples. Each adds cases.
    pub acquisitions: Vec<Acquisition>,
    /// The variants: driver sets, or names from `heartrig.toml`.
    pub drivers: Vec<String>,
    /// The ways in which samples reach the firmware.
    pub inject: Vec<Inject>,
    /// The links that carry them.
    pub links: Vec<crate::Link>,
    /// The ways in which `ecg` also sends its results over a network. Each adds cases.
    pub telemetry: Vec<crate::Transport>,
    /// Parameters to set on the running image and on the host, by name.
    pub parameters: Vec<(String, f32)>,
    /// Times every call and driver call, and reads the chip's set-up back. Only fixtures are played.
    pub profile: bool,
    /// An image to run in place of those that heartrig builds.
    pub firmware: Option<PathBuf>,
    /// The fixtures' folder.
    pub fixtures: Option<PathBuf>,
    /// A file to play in place of the fixtures.
    pub recording: Option<Recording>,
    /// The folder for the results.
    pub out: Option<PathBuf>,
    /// The configuration, in place of the nearest `heartrig.toml` at or above the current folder.
    pub config: Option<PathBuf>,
}

/// A recording that is not a fixture.
#[derive(Clone, Debug)]
pub struct Recording {
    /// The file.
    pub path: PathBuf,
    /// What the file does not say itself.
    pub read: ReadOptions,
    /// Its true mean rate. Without one it is judged on agreement with the host alone.
    pub bpm: Option<f64>,
}

/// How samples reach the firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inject {
    /// In place of the ADC's result, as fast as they go.
    Memory,
    /// Through the DAC and the ADC, in real time.
    Dac,
}

impl std::fmt::Display for Inject {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(if *self == Inject::Memory { "memory" } else { "dac" })
    }
}

/// How firmware gets a sample from its ADC. Both driver sets do the same work in each mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acquisition {
    /// It starts a conversion, and waits for it.
    Blocking,
    /// A timer starts the conversion, and a handler takes the code.
    Interrupt,
    /// A timer starts the conversion, and DMA puts the code in a ring.
    Dma,
}

impl Acquisition {
    #[doc(hidden)]
    pub const ALL: [Self; 3] = [Self::Blocking, Self::Interrupt, Self::Dma];

    /// As the command line and the results spell it.
    pub const fn name(self) -> &'static str {
        ["blocking", "interrupt", "dma"][self as usize]
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|mode| mode.name() == name)
    }
}

impl std::fmt::Display for Acquisition {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
