//! The host's end of the serial line: a pseudo-terminal.

use crate::peripherals::Burst;
use serialport::SerialPort;
use std::io::{Read, Write};
use std::time::Duration;

pub struct Terminal {
    pub path: String,
    master: Box<dyn SerialPort>,
    /// Kept open, or the master would report a hang-up between two users.
    _slave: Box<dyn SerialPort>,
}

impl Terminal {
    #[cfg(unix)]
    pub fn open() -> std::io::Result<Self> {
        let (mut master, slave) = serialport::TTYPort::pair()?;
        master.set_timeout(Duration::ZERO)?;
        let path = slave.name().ok_or_else(|| std::io::Error::other("the pseudo-terminal has no name"))?;
        Ok(Self { path, master: Box::new(master), _slave: Box::new(slave) })
    }

    #[cfg(not(unix))]
    pub fn open() -> std::io::Result<Self> {
        Err(std::io::Error::other("a virtual board's serial port needs Linux or macOS; use --link probe"))
    }

    /// The speed that the host has set.
    fn baud(&self) -> u32 {
        self.master.baud_rate().unwrap_or(0)
    }

    /// What the host has written since the last call.
    pub fn take(&mut self) -> Burst {
        let (mut bytes, mut buffer) = (Vec::new(), [0; 1024]);
        while let Ok(count @ 1..) = self.master.read(&mut buffer) {
            bytes.extend(&buffer[..count]);
        }
        Burst { baud: if bytes.is_empty() { 0 } else { self.baud() }, bytes }
    }

    /// Hands bytes to the host. As on a real line, those that nobody reads in time are lost.
    pub fn give(&mut self, burst: Burst) {
        if !burst.bytes.is_empty() {
            let bytes = burst.heard_at(self.baud());
            let _ = bytes.chunks(64).try_for_each(|chunk| self.master.write_all(chunk));
        }
    }
}
