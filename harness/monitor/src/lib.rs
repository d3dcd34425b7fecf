//! Watches a device live. One thread follows the source and fills a bounded view; the web server
//! only ever copies from that view, so no client can hold the board up.

mod guard;
mod order;
mod plain;
mod server;
mod sources;
mod view;

pub use order::Source;
pub use plain::status_line;
pub use server::Server;

use heartrig_suite::{Error, Options};
use order::Order;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::JoinHandle;
use view::View;

/// What to watch first, and how.
#[derive(Clone)]
pub struct Setup {
    /// The first source.
    pub source: Source,
    /// What chooses a board's image, but for the board and the application.
    pub options: Options,
    /// The fixtures to offer, and the folder for new ones.
    pub fixtures: PathBuf,
    /// See `fixtures`.
    pub saves: PathBuf,
    /// The fixture to play first.
    pub fixture: Option<String>,
    /// How many times real time a virtual board runs at, at most.
    pub speed: f64,
    /// Ends after so many seconds of the source's time.
    pub seconds: Option<f64>,
    /// Whether an error of the source ends it all, as nobody could choose another.
    pub ends_on_error: bool,
}

/// A handle on the thread that watches.
#[derive(Clone)]
pub struct Monitor {
    view: Arc<Mutex<View>>,
    orders: mpsc::SyncSender<Order>,
    setup: Arc<Setup>,
}

impl Monitor {
    /// Starts the thread. It ends with the time in `setup`, or with an error.
    pub fn start(setup: Setup) -> (Self, JoinHandle<Result<(), Error>>) {
        let (orders, taken) = mpsc::sync_channel(16);
        let monitor = Self { view: Arc::default(), orders, setup: setup.into() };
        let own = monitor.clone();
        (monitor, std::thread::spawn(move || sources::follow(&own, &taken)))
    }

    /// Ends the thread, which leaves a board running and closes its probe.
    pub fn stop(&self) {
        let _ = self.orders.send(Order::Stop);
    }

    fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
