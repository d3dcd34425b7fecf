//! `ecg-monitor`'s serial line, as its desktop client sees it.

use heartrig_runner::{Error, Port};

/// Far above any line that it sends.
const LONGEST_LINE: usize = 80;

/// One line from the device.
#[derive(Clone, Debug, PartialEq)]
pub enum Line {
    /// A 12-bit code.
    Sample(u16),
    /// In a sample's place, while a lead is off.
    LeadOff,
    /// The end of a collection.
    Done,
    /// The answer to `RHBR`.
    Bpm(f64),
    /// An error, or anything else.
    Other(String),
}

/// Sends commands, and cuts what comes back into lines.
pub struct Client {
    port: Port,
    partial: Vec<u8>,
}

impl Client {
    /// The device's speed.
    pub const BAUD: u32 = 115_200;

    /// Drops what has come before.
    pub fn new(mut port: Port) -> Result<Self, Error> {
        port.receive().map(|_| Self { port, partial: Vec::new() })
    }

    /// Sends the text as it is.
    pub fn send(&mut self, text: &str) -> Result<(), Error> {
        self.port.send(text.as_bytes())
    }

    /// The whole lines that have come.
    pub fn lines(&mut self) -> Result<Vec<Line>, Error> {
        let mut lines = Vec::new();
        for byte in self.port.receive()? {
            self.partial.push(byte);
            if byte == b'\n' || self.partial.len() == LONGEST_LINE {
                let text = String::from_utf8_lossy(&std::mem::take(&mut self.partial)).trim().to_owned();
                lines.push(match (text.parse(), text.parse::<f64>()) {
                    (Ok(code @ 0..=4095), _) => Line::Sample(code),
                    (_, Ok(bpm)) if text.contains('.') && bpm.is_finite() => Line::Bpm(bpm),
                    _ if text == "!" => Line::LeadOff,
                    _ if text == "OK" => Line::Done,
                    _ => Line::Other(text),
                });
            }
        }
        Ok(lines)
    }
}
