//! A serial adapter that is a pseudo-terminal.

use super::host_port::HostPort;
use serialport::{SerialPort, TTYPort};
use std::io::{self, Read, Write};
use std::time::Duration;

pub struct Adapter {
    path: String,
    master: TTYPort,
    /// Kept open, or the master would report a hang-up between two users.
    _slave: TTYPort,
}

impl Adapter {
    pub fn open() -> io::Result<Self> {
        let (mut master, slave) = TTYPort::pair()?;
        master.set_timeout(Duration::ZERO)?;
        let path = slave.name().ok_or_else(|| io::Error::other("the pseudo-terminal has no name"))?;
        Ok(Self { path, master, _slave: slave })
    }

    pub fn host_port(&self) -> HostPort {
        HostPort::Path(self.path.clone())
    }

    /// The speed that the host has set.
    pub fn baud(&self) -> u32 {
        self.master.baud_rate().unwrap_or(0)
    }

    pub fn take(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut buffer = [0; 1024];
        while let Ok(count @ 1..) = self.master.read(&mut buffer) {
            bytes.extend(&buffer[..count]);
        }
        bytes
    }

    pub fn give(&mut self, bytes: &[u8]) {
        let _ = bytes.chunks(64).try_for_each(|chunk| self.master.write_all(chunk));
    }
}
