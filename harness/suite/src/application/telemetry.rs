//! Results that an image sends over a network, while the probe collects them too.

use crate::checks::{Criteria, Figure};
use heartrig_network::Transport;
use heartrig_results::Case;
use heartrig_runner::{Error, Image, ImageError, Rig, Target, Transcript};

/// One transport of an application's.
pub trait Telemetry: Send + Sync {
    /// Which one.
    fn transport(&self) -> Transport;
    /// The image as it would ship, with the network's settings in it.
    fn configure(&self, image: &Image) -> Result<Image, ImageError>;
    /// Starts to listen. With `outage`, the receiver goes away for a while in the case.
    fn open(&self, rig: &Rig, outage: bool) -> Result<Box<dyn TelemetryReceiver>, Error>;
    /// A figure of what came, beside the fixture's reference.
    fn figure(&self, criteria: Criteria, record: &mut Case) -> Option<Figure>;
}

/// The host's end during one play of a signal.
pub trait TelemetryReceiver {
    /// Keeps step with `target` from now on, and waits until the image sends by itself.
    fn attach(&self, target: &mut Target) -> Result<(), Error>;
    /// Gives the last results time to come.
    fn drain(&self, target: &mut Target) -> Result<(), Error>;
    /// Checks what came against what the probe saw, and records it.
    fn check(&self, probe: &Transcript, codes: &[u16], record: &mut Case) -> Result<(), Error>;
}
