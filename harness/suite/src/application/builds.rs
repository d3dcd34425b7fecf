//! The images of an application whose sources heartrig has, and that `[[variants]]` need not list.

use super::telemetry::Telemetry;
use crate::config::NetworkSettings;
use crate::error::Error;
use std::sync::Arc;

/// The package has the application's name, and a feature for each driver set and chip.
#[derive(Default)]
pub struct Builds {
    /// The features of the chips that it runs on, the default first.
    pub chips: &'static [&'static str],
    /// The feature that selects its detector; none for the default one.
    pub detector_feature: Option<&'static str>,
    /// Whether it has every mode of acquisition. Each but the first is a feature.
    pub has_acquisitions: bool,
    /// If it can send its results over a network.
    pub network: Option<NetworkBuilds>,
    /// If `heartrig score` can run its detector with no image. It is given the parameters to set.
    pub beat_finder: Option<NewBeatFinder>,
}

/// Makes a finder with these parameters set.
pub type NewBeatFinder = fn(&[(String, f32)]) -> Result<BeatFinder, Error>;
type FindBeats = Box<dyn FnMut(&[u16], &mut Vec<u32>)>;

/// The images with the feature `network`.
pub struct NetworkBuilds {
    /// The features of the chips that have Ethernet.
    pub chips: &'static [&'static str],
    /// Makes the host's end of one transport.
    pub telemetry: fn(NetworkSettings) -> Arc<dyn Telemetry>,
}

/// A detector on the host, without all that scoring does not need.
pub struct BeatFinder {
    /// The rate of the codes that it takes.
    pub rate_hz: f64,
    /// Takes the next codes, and adds the frames of the beats that they reveal.
    pub find: FindBeats,
}
