//! Watches a device live. One thread follows the source and fills a bounded view; the web server
//! only ever copies from that view, so no client can hold the board up.

mod command;
mod guard;
mod plain;
mod protocols;
mod server;
mod sources;
mod state;
mod view;

pub use command::{Command, Source};
pub use plain::status_line;
pub use protocols::{Protocols, SerialDevice, SerialFeed, TelemetryFeed};
pub use server::Server;
pub use state::{Monitor, Setup};
pub use view::{Status, View};

use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

/// Starts the thread that watches. It ends with the time in `setup`, or with an error.
pub fn start(setup: Setup) -> (Monitor, JoinHandle<Result<(), heartrig_suite::Error>>) {
    let (commands, taken) = mpsc::sync_channel(16);
    let monitor = Monitor { view: Arc::default(), commands, setup: setup.into() };
    let own = monitor.clone();
    (monitor, std::thread::spawn(move || sources::follow(&own, &taken)))
}
