//! The thread that follows one source after another.

mod board;
mod network;
mod player;
mod serial;

use crate::{Monitor, Order, Source};
use heartrig_network::Transport;
use heartrig_suite::Error;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

/// The time between two looks at a source.
const ROUND: Duration = Duration::from_millis(20);

/// Why a source was left.
enum End {
    Switch(Source),
    Stop,
    Failed(Error),
}

impl From<Error> for End {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<heartrig_runner::Error> for End {
    fn from(error: heartrig_runner::Error) -> Self {
        Self::Failed(match error {
            heartrig_runner::Error::Firmware(cause) => Error::Firmware(cause.to_string()),
            heartrig_runner::Error::Input(cause) => Error::Usage(cause.to_string()),
            other => Error::Rig(other.to_string()),
        })
    }
}

/// A source runs until it is left.
type Never = Result<std::convert::Infallible, End>;

struct Watch<'a> {
    monitor: &'a Monitor,
    orders: &'a Receiver<Order>,
}

impl Watch<'_> {
    /// The next order for the source, after it has run for `elapsed`.
    fn order(&self, elapsed: Duration) -> Result<Option<Order>, End> {
        match self.orders.try_recv().ok() {
            _ if self.monitor.setup.seconds.is_some_and(|seconds| elapsed.as_secs_f64() >= seconds) => Err(End::Stop),
            Some(Order::Stop) => Err(End::Stop),
            Some(Order::Source { source }) => Err(End::Switch(source)),
            other => Ok(other),
        }
    }

    /// Lets a round pass, for a source in the host's time that began at `start`.
    fn round(&self, start: Instant) -> Result<Option<Order>, End> {
        std::thread::sleep(ROUND);
        self.order(start.elapsed())
    }
}

pub fn follow(monitor: &Monitor, orders: &Receiver<Order>) -> Result<(), Error> {
    let (watch, mut source) = (Watch { monitor, orders }, monitor.setup.source.clone());
    loop {
        let Err(mut end) = match source {
            Source::Board { board, app } => board::follow(&watch, board, app),
            Source::Serial { port, baud } => serial::follow(&watch, &port, baud),
            Source::Udp { address } => network::follow(&watch, Transport::Udp, address),
            Source::TcpClient { address } => network::follow(&watch, Transport::TcpClient, address),
            Source::TcpServer { address } => network::follow(&watch, Transport::TcpServer, address),
        };
        source = loop {
            let error = match end {
                End::Switch(next) => break next,
                End::Stop => return Ok(()),
                End::Failed(error) if monitor.setup.ends_on_error => return Err(error),
                End::Failed(error) => error,
            };
            eprintln!("error: {error}");
            let mut view = monitor.view();
            (view.status.state, view.status.failed) = (error.to_string(), true);
            view.status.controls.clear();
            drop(view);
            // What was captured can still be saved.
            let ends = orders.iter().find_map(|order| match order {
                Order::Source { source } => Some(End::Switch(source)),
                Order::Stop => Some(End::Stop),
                _ => None,
            });
            end = ends.unwrap_or(End::Stop);
        };
    }
}
