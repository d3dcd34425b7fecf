//! The host's end of a board's telemetry, and the HTTP server that it shares with the live view.
//! What the bytes mean is for a [`Protocol`] to say.

pub mod http;
mod protocol;
mod receiver;
mod thingspeak;

pub use protocol::{Fields, Foreign, Protocol, Transport};
pub use receiver::{Heard, Receiver};
