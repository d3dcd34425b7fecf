//! Flashes an image, plays samples into it, and collects what it makes of them.
//!
//! The runner holds only a probe-rs session and a serial port, and knows neither applications nor
//! virtual boards: an image [describes itself](Description), and a [`Board`] supplies the probe,
//! the port and the [`Clock`] to wait on.

mod analog;
mod attach;
mod board;
mod checkup;
mod chips;
mod compare;
mod description;
mod devices;
mod error;
mod flash;
mod image;
mod lock;
mod pace;
mod physical;
mod play;
mod port;
mod post_mortem;
mod rig;
mod serial;
mod symbols;
mod target;
mod timing;
mod wire;

pub use analog::AnalogLoop;
pub use attach::Identity;
pub use board::{Board, Clock, Settings};
pub use checkup::{ProbeFacts, ProbeSpeed};
pub use chips::find_chip;
pub use compare::{Mismatch, Model, Transcript};
pub use description::{Description, Output, OutputKind, Task};
pub use devices::{Cabling, Device, Devices};
pub use error::{Error, chain};
pub use heartrig_link::layout::Injection;
pub use image::{Image, ImageError};
pub use lock::ProbeLock;
pub use physical::PhysicalBoard;
pub use play::{Cue, Cues, Event, Kind};
pub use port::Port;
pub use rig::Rig;
pub use target::{Measurements, Target, TaskCycles};
pub use timing::Histogram;
pub use wire::{Link, Traffic};
