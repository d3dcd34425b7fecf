//! The thread that follows one source after another.

mod board;
mod network;
mod player;
mod serial;
mod watch;

use crate::command::{Command, Source};
use crate::state::Monitor;
use heartrig_network::Transport;
use heartrig_suite::Error;
use std::sync::mpsc::Receiver;
use watch::{End, Watch};

pub fn follow(monitor: &Monitor, commands: &Receiver<Command>) -> Result<(), Error> {
    let (watch, mut source) = (Watch { monitor, commands }, monitor.setup.source.clone());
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
            let ends = commands.iter().find_map(|command| match command {
                Command::Source { source } => Some(End::Switch(source)),
                Command::Stop => Some(End::Stop),
                _ => None,
            });
            end = ends.unwrap_or(End::Stop);
        };
    }
}
