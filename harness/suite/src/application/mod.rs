//! What the suite needs to know of an application, whether it is heartrig's or a user's.

mod attempt;
mod builds;
mod catalog;
mod check;
mod interface;
mod telemetry;

pub use attempt::Attempt;
pub use builds::{BeatFinder, Builds, NetworkBuilds, NewBeatFinder};
pub use catalog::{Catalog, Described, OUTAGE, SESSION};
pub use check::Check;
pub use interface::Application;
pub use telemetry::{Telemetry, TelemetryReceiver};
