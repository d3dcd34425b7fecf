//! A serial adapter in memory. Bytes pass at once, so the host's timing plays no part.

use super::host_port::HostPort;
use serialport::{ClearBuffer, DataBits, Error, ErrorKind, FlowControl, Parity, Result, SerialPort, StopBits};
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// What messages call the port.
const NAME: &str = "COM-virtual";
/// How many bytes wait for the host before more are lost.
const CAPACITY: usize = 64 * 1024;

#[derive(Default)]
struct State {
    to_board: Vec<u8>,
    to_host: VecDeque<u8>,
    baud: u32,
    timeout: Duration,
    is_unplugged: bool,
}

/// The host's end.
#[derive(Clone, Default)]
struct Port(Arc<Mutex<State>>);

impl Port {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The board's end.
pub struct Adapter(Port);

impl Adapter {
    pub fn open() -> io::Result<Self> {
        Ok(Self(Port::default()))
    }

    pub fn host_port(&self) -> HostPort {
        HostPort::Open(Box::new(self.0.clone()))
    }

    /// The speed that the host has set.
    pub fn baud(&self) -> u32 {
        self.0.state().baud
    }

    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.0.state().to_board)
    }

    pub fn give(&mut self, bytes: &[u8]) {
        let mut state = self.0.state();
        let room = CAPACITY - state.to_host.len();
        state.to_host.extend(bytes.iter().take(room));
    }
}

/// As with a pseudo-terminal, unread bytes are lost, reads find nothing and writes fail.
impl Drop for Adapter {
    fn drop(&mut self) {
        let mut state = self.0.state();
        state.to_host.clear();
        state.is_unplugged = true;
    }
}

impl Read for Port {
    /// Times out at once, as no byte can come until the caller lets the board's time pass.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let waiting = &mut self.state().to_host;
        if waiting.is_empty() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        // A read stops where the ring wraps.
        waiting.make_contiguous();
        waiting.read(bytes)
    }
}

impl Write for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = self.state();
        if state.is_unplugged {
            return Err(io::Error::new(io::ErrorKind::BrokenPipe, "the port is unplugged"));
        }
        state.to_board.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn unsupported() -> Error {
    Error::new(ErrorKind::InvalidInput, "a virtual board's serial port is 8N1, and has only TX and RX")
}

fn accept_if(is_supported: bool) -> Result<()> {
    if is_supported { Ok(()) } else { Err(unsupported()) }
}

impl SerialPort for Port {
    fn name(&self) -> Option<String> {
        Some(NAME.into())
    }

    fn baud_rate(&self) -> Result<u32> {
        Ok(self.state().baud)
    }

    fn set_baud_rate(&mut self, baud: u32) -> Result<()> {
        self.state().baud = baud;
        Ok(())
    }

    fn timeout(&self) -> Duration {
        self.state().timeout
    }

    fn set_timeout(&mut self, timeout: Duration) -> Result<()> {
        self.state().timeout = timeout;
        Ok(())
    }

    fn bytes_to_read(&self) -> Result<u32> {
        Ok(self.state().to_host.len() as u32)
    }

    fn bytes_to_write(&self) -> Result<u32> {
        Ok(self.state().to_board.len() as u32)
    }

    fn clear(&self, buffer: ClearBuffer) -> Result<()> {
        let mut state = self.state();
        if buffer != ClearBuffer::Output {
            state.to_host.clear();
        }
        if buffer != ClearBuffer::Input {
            state.to_board.clear();
        }
        Ok(())
    }

    fn try_clone(&self) -> Result<Box<dyn SerialPort>> {
        Ok(Box::new(self.clone()))
    }

    fn data_bits(&self) -> Result<DataBits> {
        Ok(DataBits::Eight)
    }

    fn set_data_bits(&mut self, bits: DataBits) -> Result<()> {
        accept_if(bits == DataBits::Eight)
    }

    fn parity(&self) -> Result<Parity> {
        Ok(Parity::None)
    }

    fn set_parity(&mut self, parity: Parity) -> Result<()> {
        accept_if(parity == Parity::None)
    }

    fn stop_bits(&self) -> Result<StopBits> {
        Ok(StopBits::One)
    }

    fn set_stop_bits(&mut self, bits: StopBits) -> Result<()> {
        accept_if(bits == StopBits::One)
    }

    fn flow_control(&self) -> Result<FlowControl> {
        Ok(FlowControl::None)
    }

    fn set_flow_control(&mut self, control: FlowControl) -> Result<()> {
        accept_if(control == FlowControl::None)
    }

    fn write_request_to_send(&mut self, _level: bool) -> Result<()> {
        Err(unsupported())
    }

    fn write_data_terminal_ready(&mut self, _level: bool) -> Result<()> {
        Err(unsupported())
    }

    fn read_clear_to_send(&mut self) -> Result<bool> {
        Err(unsupported())
    }

    fn read_data_set_ready(&mut self) -> Result<bool> {
        Err(unsupported())
    }

    fn read_ring_indicator(&mut self) -> Result<bool> {
        Err(unsupported())
    }

    fn read_carrier_detect(&mut self) -> Result<bool> {
        Err(unsupported())
    }

    fn set_break(&self) -> Result<()> {
        Err(unsupported())
    }

    fn clear_break(&self) -> Result<()> {
        Err(unsupported())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plugged() -> (Adapter, Box<dyn SerialPort>) {
        let adapter = Adapter::open().unwrap();
        let HostPort::Open(port) = adapter.host_port() else { panic!("the port has a path") };
        (adapter, port)
    }

    #[test]
    fn bytes_and_the_speed_reach_the_board_until_the_plug_is_pulled() {
        let (mut adapter, mut port) = plugged();
        port.set_baud_rate(9600).unwrap();
        port.write_all(b"ping").unwrap();
        assert_eq!((adapter.take(), adapter.baud()), (b"ping".to_vec(), 9600));
        assert_eq!(adapter.take(), b"");

        adapter.give(b"unread");
        drop(adapter);
        assert_eq!(port.bytes_to_read().unwrap(), 0);
        assert_eq!(port.write(b"x").unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    }

    #[test]
    fn a_full_buffer_loses_the_newest_bytes() {
        let (mut adapter, mut port) = plugged();
        adapter.give(&[1; CAPACITY]);
        port.read_exact(&mut [0; 2]).unwrap();
        adapter.give(&[2, 3, 4]);
        let mut bytes = vec![0; CAPACITY + 1];
        assert_eq!(port.read(&mut bytes).unwrap(), CAPACITY);
        assert_eq!(bytes[CAPACITY - 3..], [1, 2, 3, 0]);
        assert_eq!(port.read(&mut bytes).unwrap_err().kind(), io::ErrorKind::TimedOut);
    }
}
