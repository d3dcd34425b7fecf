//! What the host is given of the serial line.

use serialport::SerialPort;

/// How the host reaches a board's serial port.
pub enum HostPort {
    /// A device, to be opened like any other.
    Path(String),
    /// A port that has no path, and so is open already.
    Open(Box<dyn SerialPort>),
}
