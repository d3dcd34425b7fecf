//! The host's end of the serial line.
//!
//! On Linux it is a pseudo-terminal, which any program opens like a real port. Windows has no such
//! device. macOS has, but serialport can neither set nor read its speed there. So on those two the
//! port is in this process's memory.

mod host_port;
#[cfg(any(test, not(target_os = "linux")))]
mod memory;
#[cfg(target_os = "linux")]
mod pseudo;

use crate::parts::Burst;
#[cfg(not(target_os = "linux"))]
use memory::Adapter;
#[cfg(target_os = "linux")]
use pseudo::Adapter;

pub use host_port::HostPort;

/// Stands for a USB serial adapter. Dropping it pulls the plug.
pub struct Terminal(Adapter);

impl Terminal {
    pub fn open() -> std::io::Result<Self> {
        Adapter::open().map(Self)
    }

    pub fn host_port(&self) -> HostPort {
        self.0.host_port()
    }

    /// What the host has written since the last call.
    pub fn take(&mut self) -> Burst {
        let bytes = self.0.take();
        Burst { baud: if bytes.is_empty() { 0 } else { self.0.baud() }, bytes }
    }

    /// Hands bytes to the host. As on a real line, those that nobody reads in time are lost.
    pub fn give(&mut self, burst: Burst) {
        if !burst.bytes.is_empty() {
            self.0.give(&burst.heard_at(self.0.baud()));
        }
    }
}
