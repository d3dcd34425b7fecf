//! What a person can ask for.

use serde::Deserialize;
use std::net::SocketAddr;

/// Where the signal comes from.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Source {
    /// A board that is flashed, and read through its probe.
    Board { board: Option<String>, app: Option<String> },
    /// A device that sends its signal over its serial line.
    Serial { port: String, baud: u32 },
    /// Telemetry that is sent to this address of ours, by UDP or by TCP.
    Udp { address: SocketAddr },
    /// See `Udp`.
    TcpClient { address: SocketAddr },
    /// Telemetry from a board that listens on this address.
    TcpServer { address: SocketAddr },
}

/// What the page sends.
#[derive(Debug, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
#[serde(tag = "do", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Command {
    Source {
        source: Source,
    },
    /// Without a fixture, the board samples its own input.
    Play {
        fixture: Option<String>,
    },
    Collect,
    Cancel,
    Rate {
        hz: u32,
    },
    Set {
        name: String,
        value: f32,
    },
    Reset,
    Save {
        name: String,
        bpm: Option<f64>,
    },
    #[serde(skip)]
    Stop,
}

impl Command {
    /// The control that a source must offer for it.
    pub(crate) fn control(&self) -> Option<&'static str> {
        match self {
            Command::Play { .. } => Some("play"),
            Command::Collect | Command::Cancel | Command::Rate { .. } => Some("collect"),
            Command::Set { .. } | Command::Reset => Some("tune"),
            Command::Source { .. } | Command::Save { .. } | Command::Stop => None,
        }
    }
}
