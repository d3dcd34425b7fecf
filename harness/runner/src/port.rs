//! A serial port that never waits for bytes: the board's clock does that.

use crate::error::{Error, RigError};
use std::io::ErrorKind;
use std::sync::LazyLock;
use std::time::Duration;
use tokio::io::AsyncWriteExt;
use tokio::runtime::{Builder, Runtime};
use tokio_serial::SerialStream;

/// In the host's time: a port whose driver has stopped takes no more bytes.
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);

/// Drives every port. The boards' threads block on it in turn.
static RUNTIME: LazyLock<std::io::Result<Runtime>> =
    LazyLock::new(|| Builder::new_current_thread().enable_all().build());

/// An open port, at 8N1.
pub struct Port {
    stream: SerialStream,
    pub(crate) path: String,
    runtime: &'static Runtime,
}

impl Port {
    /// Opens it for this program alone.
    pub fn open(path: &str, baud: u32) -> Result<Self, Error> {
        let runtime = RUNTIME.as_ref().map_err(Error::during("starting the serial ports' driver"))?;
        let _context = runtime.enter();
        let stream = SerialStream::open(&tokio_serial::new(path, baud))
            .map_err(|source| RigError::OpenPort { path: path.into(), source })?;
        Ok(Self { stream, path: path.into(), runtime })
    }

    /// Hands the bytes to the driver.
    pub fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let written =
            self.runtime.block_on(async { tokio::time::timeout(WRITE_TIMEOUT, self.stream.write_all(bytes)).await });
        written
            .unwrap_or_else(|late| Err(late.into()))
            .map_err(|source| RigError::WritePort { path: self.path.clone(), source }.into())
    }

    /// What has come, up to 4 KiB.
    pub fn receive(&mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = [0; 4096];
        match self.stream.try_read(&mut bytes) {
            Ok(count) => Ok(bytes[..count].into()),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(Vec::new()),
            Err(source) => Err(RigError::ReadPort { path: self.path.clone(), source }.into()),
        }
    }
}
