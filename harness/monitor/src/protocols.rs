//! What the applications tell the monitor, for the sources that do not speak heartrig's link.

use crate::command::Command;
use crate::view::View;
use heartrig_network::Transport;
use heartrig_runner::{Error, Port};
use std::net::SocketAddr;
use std::time::Duration;

/// All that the monitor knows of particular applications.
pub struct Protocols {
    /// The ones that the page offers.
    pub applications: &'static [&'static str],
    /// The fixture to play first, if it is there.
    pub usual_fixture: &'static str,
    /// Outputs that are not worth showing.
    pub hidden_outputs: &'static [&'static str],
    /// What is expected on a serial port.
    pub serial: SerialDevice,
    /// Listens on an address, or dials it if the board is the server.
    pub telemetry: fn(Transport, SocketAddr) -> std::io::Result<Box<dyn TelemetryFeed>>,
}

/// An application that sends its signal over its serial line.
pub struct SerialDevice {
    /// Its name.
    pub application: &'static str,
    /// Its usual speed.
    pub baud: u32,
    /// Starts to ask it for samples.
    pub open: OpenSerialFeed,
}

type OpenSerialFeed = fn(Port, &mut View) -> Result<Box<dyn SerialFeed>, Error>;

/// Receiving and showing are apart, so that the view is not locked while a port is read.
pub trait SerialFeed {
    /// The rate at which the device samples, or is about to.
    fn rate_hz(&self) -> u32;
    /// Whether it has yet to answer the last request for samples.
    fn is_starting(&self) -> bool;
    /// Acts on a command, if it is one for the device.
    fn obey(&mut self, command: &Command, view: &mut View) -> Result<(), Error>;
    /// Takes what has come.
    fn receive(&mut self) -> Result<(), Error>;
    /// Puts that into the view.
    fn show(&mut self, view: &mut View) -> Result<(), Error>;
}

/// The same for a network.
pub trait TelemetryFeed {
    /// With the port that was chosen, if it was given as 0.
    fn address(&self) -> SocketAddr;
    /// Takes what has come by `now`.
    fn receive(&mut self, now: Duration);
    /// Puts that into the view. If anything came, gives the words for the source's state.
    fn show(&mut self, view: &mut View) -> Option<&'static str>;
}
