//! The host's end of a board's telemetry, and the HTTP server that it shares with the live view.

pub mod http;
mod receiver;
mod reduced;
mod stream;
mod thingspeak;

pub use heartrig_dsp::ecg::network::Transport;
pub use receiver::{Heard, Receiver};
pub use reduced::rate_of;
pub use stream::Batch;
pub use thingspeak::Update;
