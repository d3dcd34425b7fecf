//! Flashes an image, plays samples into it, and collects what it makes of them.
//!
//! The runner holds only a probe-rs session and a serial port, and knows neither applications nor
//! virtual boards: an image [describes itself](Description), and a [`Board`] supplies the probe,
//! the port and the [`Clock`] to wait on.

mod analog;
mod attach;
mod board;
mod chain;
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
pub use attach::{Identity, Retry};
pub use board::{Board, Clock, Settings};
pub use chain::chain;
pub use checkup::{ProbeFacts, ProbeSpeed};
pub use chips::{ChipError, find_chip};
pub use compare::{Mismatch, Model, Transcript};
pub use description::{Description, Output, OutputKind, Task, VersionMismatch};
pub use devices::{Cabling, Device, DeviceError, Devices};
pub use error::{
    Crash, Error, Faults, Finding, FirmwareError, InputError, LoopFault, PostMortem, RigError, StackOverflow, Violation,
};
pub use heartrig_link::layout::Injection;
pub use image::{Image, ImageError};
pub use lock::ProbeLock;
pub use physical::PhysicalBoard;
pub use play::{Cue, Cues, Event, EventKind};
pub use port::Port;
pub use rig::Rig;
pub use target::{Measurements, Target, TaskCycles};
pub use timing::Histogram;
pub use wire::{Link, Traffic};
