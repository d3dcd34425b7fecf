//! A board's telemetry.

use super::watch::{Never, Watch};
use heartrig_network::Transport;
use heartrig_runner::Error;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

pub fn follow(watch: &Watch, transport: Transport, address: SocketAddr) -> Never {
    watch.monitor.view().clear(format!("{} {address}", transport.name()));
    let refuse = |error| {
        Error::rig(format!("cannot listen on {address}: {error}; give an address of this machine with a free port"))
    };
    let mut feed = (watch.monitor.setup.protocols.telemetry)(transport, address).map_err(refuse)?;
    watch.monitor.view().status.source = format!("{} {}", transport.name(), feed.address());
    let start = Instant::now();
    let mut heard_at = None::<Instant>;
    loop {
        watch.round(start)?;
        feed.receive(start.elapsed());
        let view = &mut watch.monitor.view();
        if let Some(state) = feed.show(view) {
            view.status.state = state.into();
            heard_at = Some(Instant::now());
        } else if heard_at.is_none_or(|at| at.elapsed() > Duration::from_secs(1)) {
            view.status.state = "waiting for the board".into();
        }
    }
}
