//! How results travel, and what an application says of their form.

use std::collections::BTreeMap;
use std::time::Duration;

/// How the results travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// Datagrams to the host.
    Udp = 1,
    /// A stream to whoever connects to the board.
    TcpServer,
    /// A stream to the host.
    TcpClient,
    /// An HTTP update about once a second.
    ThingSpeak,
}

impl Transport {
    /// All of them.
    pub const ALL: [Self; 4] = [Self::Udp, Self::TcpServer, Self::TcpClient, Self::ThingSpeak];

    /// As the command line spells it.
    pub fn name(self) -> &'static str {
        ["udp", "tcp-server", "tcp-client", "thingspeak"][self as usize - 1]
    }
}

/// A ThingSpeak entry's `field1` to `field8`, by those names.
pub type Fields = BTreeMap<String, String>;

/// The bytes are no batch.
#[derive(Debug, PartialEq, Eq)]
pub struct Foreign;

/// An application's telemetry.
pub trait Protocol: 'static {
    /// What comes by UDP and TCP.
    type Batch: Send;
    /// What comes by ThingSpeak's API.
    type Update: Send;
    /// The channel's rate limit: the least time from one update to the next.
    const UPDATE_INTERVAL: Duration;

    /// Takes a batch off the front of `bytes`, once it is whole.
    fn take_batch(bytes: &mut Vec<u8>) -> Result<Option<Self::Batch>, Foreign>;
    /// None if the entry lacks a field.
    fn update(fields: &Fields) -> Option<Self::Update>;
}
