//! What `ecg` sends over a network, and the settings that say where to. `docs/applications/ecg.md` is the reference.

use super::{Packet, Results};
use crate::text::decimal;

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

/// The bytes of [`Settings`] in an image.
pub const SETTINGS_BYTES: usize = 32;

/// What is written into an image before it is flashed. It has no `Debug`, which would show the key.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The way.
    pub transport: Transport,
    /// The board's address.
    pub board: [u8; 4],
    /// The length of its network's prefix.
    pub prefix: u8,
    /// The router; zeros for none.
    pub gateway: [u8; 4],
    /// Where the results go.
    pub host: [u8; 4],
    /// The host's port, or the board's as a server.
    pub port: u16,
    /// ThingSpeak's write key.
    pub key: [u8; 16],
}

impl Settings {
    /// As an image holds them.
    pub fn to_bytes(self) -> [u8; SETTINGS_BYTES] {
        let mut bytes = [0; SETTINGS_BYTES];
        let parts = [
            &[self.transport as u8, self.prefix],
            &self.port.to_le_bytes(),
            &self.board[..],
            &self.gateway,
            &self.host,
            &self.key,
        ];
        bytes.iter_mut().zip(parts.into_iter().flatten()).for_each(|(slot, byte)| *slot = *byte);
        bytes
    }

    /// None for an image that has been given none.
    pub fn from_bytes(bytes: [u8; SETTINGS_BYTES]) -> Option<Self> {
        let transport = Transport::ALL.into_iter().find(|&transport| transport as u8 == bytes[0])?;
        let [_, board, gateway, host, ..] = *bytes.as_chunks().0 else { return None };
        let (prefix, port) = (bytes[1], u16::from_le_bytes([bytes[2], bytes[3]]));
        Some(Self { transport, board, prefix, gateway, host, port, key: *bytes.last_chunk()? })
    }
}

/// The first two bytes of a batch: a mark, and the format's version.
pub const BATCH_MARK: [u8; 2] = [b'H', 1];
/// The size of a batch's head, and of each of its records.
pub const RECORD_BYTES: usize = 8;
/// Thirty batches a second.
const RECORDS: usize = 17;

/// Gathers samples with their results.
pub struct Batch {
    records: [[u8; RECORD_BYTES]; 1 + RECORDS],
    count: usize,
    run: u8,
    next: u32,
}

impl Batch {
    /// `run` tells the samples of one start from those of another.
    pub fn new(run: u8) -> Self {
        Self { records: Default::default(), count: 0, run, next: 0 }
    }

    /// Adds a sample. True if the batch must now be taken.
    #[inline]
    pub fn add(&mut self, code: u16, results: Results) -> bool {
        let ([low, high], [a, b, c, d, e, f]) = (code.to_le_bytes(), results.outputs());
        (self.count, self.next) = (self.count + 1, self.next.wrapping_add(1));
        self.records[self.count] = [low, high, a, b, c, d, e, f];
        self.count == RECORDS
    }

    /// The bytes to send, unless there is no sample.
    pub fn take(&mut self) -> Option<&[u8]> {
        let count = core::mem::take(&mut self.count);
        let [a, b, c, d] = self.next.wrapping_sub(count as u32).to_le_bytes();
        self.records[0] = [BATCH_MARK[0], BATCH_MARK[1], self.run, count as u8, a, b, c, d];
        (count > 0).then(|| self.records[..=count].as_flattened())
    }
}

/// The least time between two updates, in milliseconds.
pub const UPDATE_MS: u32 = 1050;
/// The most bytes of an update.
pub const UPDATE_BYTES: usize = 768;

/// Writes ThingSpeak's update for a packet. The key goes in the body, which servers do not log.
pub fn update(packet: &Packet, run: u8, settings: &Settings, mut send: impl FnMut(&[u8])) {
    let body = |send: &mut dyn FnMut(&[u8])| {
        send(b"api_key=");
        send(&settings.key);
        send(b"&field1=");
        let (mut text, mut length) = ([0; 3 * super::PACKET_SAMPLES], 0);
        for &sample in &packet.samples {
            let hex = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble & 15)];
            let plain = sample.is_ascii_alphanumeric();
            text[length..length + 3].copy_from_slice(&[
                if plain { sample } else { b'%' },
                hex(sample >> 4),
                hex(sample),
            ]);
            length += if plain { 1 } else { 3 };
        }
        send(&text[..length]);
        let Results { bpm, bpm_sd, valid, reset } = packet.results;
        for (field, value) in
            (b'2'..).zip([bpm.into(), bpm_sd.into(), valid.into(), reset.into(), packet.first, run.into()])
        {
            send(&[b'&', b'f', b'i', b'e', b'l', b'd', field, b'=']);
            send(decimal(value, &mut [0; 10]));
        }
    };
    let mut length = 0;
    body(&mut |bytes| length += bytes.len() as u32);
    send(b"POST /update HTTP/1.1\r\nHost: ");
    for (part, end) in settings.host.into_iter().zip(b"...:") {
        send(decimal(part.into(), &mut [0; 10]));
        send(&[*end]);
    }
    send(decimal(settings.port.into(), &mut [0; 10]));
    send(b"\r\nConnection: close\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: ");
    send(decimal(length, &mut [0; 10]));
    send(b"\r\n\r\n");
    body(&mut send);
}
