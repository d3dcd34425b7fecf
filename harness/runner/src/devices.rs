//! The probes and serial ports of this machine, and which of them belong to a board.

use crate::chain::{causes, chain};
use probe_rs::probe::DebugProbeError;
use probe_rs::probe::list::{Accessibility, Lister, ProbeListItem, device_node_accessibility};
use std::io;
use std::path::{Path, PathBuf};
use tokio_serial::{SerialPortInfo, SerialPortType};

const GIVE_PORT: &str = "give its `port` in heartrig.toml, or use --link probe";

/// What is attached. Listing opens nothing, so it disturbs no job.
#[derive(Clone, Debug, Default)]
pub struct Devices {
    /// The debug probes.
    pub probes: Vec<Device>,
    /// The serial ports on USB.
    pub ports: Vec<Device>,
}

/// A probe or a serial port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    /// A probe's model, or a port's path.
    pub name: String,
    /// The USB vendor and product.
    pub usb_id: (u16, u16),
    /// The USB serial number; empty if it has none.
    pub serial: String,
    /// Whether this user may open it.
    pub allowed: bool,
}

/// How a board is cabled to this machine.
#[derive(Clone, Debug, Default)]
pub struct Cabling {
    /// Its probe's serial number; none for the only probe.
    pub serial: Option<String>,
    /// Its serial port's path; none to look for it.
    pub port: Option<String>,
    /// Whether the chip's UART is wired to the probe's own port.
    pub port_on_probe: bool,
}

/// Why a board's probe or port cannot be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message says it")]
pub enum DeviceError {
    #[error("no debug probe is attached; plug in the board's ST-Link, or use a virtual board")]
    NoProbe,
    #[error("no debug probe with the serial number {serial} is attached; plug in the board's ST-Link")]
    ProbeAbsent { serial: String },
    #[error(
        "no debug probe with the serial number {serial} is attached, only {}; \
         plug it in, or fix `serial` in heartrig.toml",
        joined(others)
    )]
    OnlyOtherProbes { serial: String, others: Vec<Device> },
    #[error("{} debug probes are attached: {}; give the board's `serial` in heartrig.toml", probes.len(), joined(probes))]
    SeveralProbes { probes: Vec<Device> },
    #[error("{count} debug probes share the serial number {serial}; unplug all but one")]
    SharedSerial { serial: String, count: usize },
    #[error(
        "this user may not open {device}; install ci/70-heartrig.rules, join the plugdev group, and plug it in again"
    )]
    Forbidden { device: Device },
    #[error("{probe} is busy; close the debugger or other program that is using it")]
    Busy { probe: Device, source: Box<DebugProbeError> },
    #[error("cannot open {probe}: {}; close any debugger, and plug it in again", chain(&**source))]
    Open { probe: Device, source: Box<DebugProbeError> },
    #[error("{path} is the port of {owner}, not of {probe}; remove the board's `port`")]
    OtherProbesPort { path: String, owner: Box<Device>, probe: Device },
    #[error("this board has no serial port on its probe; wire up an adapter and {GIVE_PORT}")]
    PortNotWired,
    #[error("{probe} has no serial port; wire up an adapter and {GIVE_PORT}")]
    NoPort { probe: Device },
    #[error("{probe} has several ports: {}; {GIVE_PORT}", joined(ports))]
    SeveralPorts { probe: Device, ports: Vec<Device> },
}

impl Device {
    pub(crate) fn of_probe(ProbeListItem { info, accessibility }: &ProbeListItem) -> Self {
        Self {
            name: info.identifier.clone(),
            usb_id: (info.vendor_id, info.product_id),
            serial: info.serial_number.clone().unwrap_or_default(),
            allowed: *accessibility == Accessibility::Accessible,
        }
    }

    fn of_port(port: SerialPortInfo) -> Option<Self> {
        let SerialPortType::UsbPort(usb) = port.port_type else { return None };
        Some(Self {
            allowed: device_node_accessibility(&port.port_name) == Accessibility::Accessible,
            name: port.port_name,
            usb_id: (usb.vid, usb.pid),
            serial: usb.serial_number.unwrap_or_default(),
        })
    }

    /// The name of its [lock](crate::ProbeLock). The serial number outlasts a new cable or firmware.
    pub fn lock_name(&self) -> String {
        format!("usb-{:04x}-{}", self.usb_id.0, self.serial.to_uppercase())
    }

    /// Why this user cannot open it.
    pub fn problem(&self) -> Option<DeviceError> {
        (!self.allowed).then(|| DeviceError::Forbidden { device: self.clone() })
    }

    /// The error for a probe that would not open.
    pub(crate) fn refusal(&self, source: DebugProbeError) -> DeviceError {
        let probe = self.clone();
        let busy = causes(&source).any(is_busy);
        match busy {
            true => DeviceError::Busy { probe, source: source.into() },
            false => DeviceError::Open { probe, source: source.into() },
        }
    }
}

/// nusb 0.2 gives a busy device the `io::ErrorKind` of `Other`, and keeps its own error inside.
fn is_busy(error: &(dyn std::error::Error + 'static)) -> bool {
    match error.downcast_ref::<io::Error>() {
        Some(error) => error.kind() == io::ErrorKind::ResourceBusy || error.get_ref().is_some_and(|own| is_busy(own)),
        None => error.downcast_ref::<nusb::Error>().is_some_and(|error| error.kind() == nusb::ErrorKind::Busy),
    }
}

impl std::fmt::Display for Device {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.serial.as_str() {
            "" => write!(f, "{} (no serial number)", self.name),
            serial => write!(f, "{} (serial {serial})", self.name),
        }
    }
}

/// serialport panics without this folder, as in some containers, and probe-rs calls serialport.
fn can_list() -> bool {
    !cfg!(target_os = "linux") || Path::new("/sys/class/tty").read_dir().is_ok()
}

pub(crate) fn list_probes() -> Vec<ProbeListItem> {
    if can_list() { Lister::new().list_all_with_access() } else { Vec::new() }
}

fn joined(devices: &[Device]) -> String {
    devices.iter().map(Device::to_string).collect::<Vec<_>>().join(", ")
}

impl Devices {
    /// Looks at the machine.
    pub fn list() -> Self {
        Self::beside(&list_probes())
    }

    pub(crate) fn beside(probes: &[ProbeListItem]) -> Self {
        let ports = if can_list() { tokio_serial::available_ports().unwrap_or_default() } else { Vec::new() };
        let mut ports: Vec<_> = ports.into_iter().filter_map(Device::of_port).collect();
        ports.sort_by(|a, b| a.name.cmp(&b.name));
        Self { probes: probes.iter().map(Device::of_probe).collect(), ports }
    }

    /// The ports that are part of the same USB device as `probe`.
    pub fn ports_of(&self, probe: &Device) -> Vec<&Device> {
        let paired = |port: &&Device| port.usb_id == probe.usb_id && port.serial.eq_ignore_ascii_case(&probe.serial);
        self.ports.iter().filter(paired).collect()
    }

    /// A board's probe. It never guesses.
    pub fn probe_for(&self, cabling: &Cabling) -> Result<&Device, DeviceError> {
        let fits = |probe: &&Device| cabling.serial.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(&probe.serial));
        let fitting: Vec<_> = self.probes.iter().filter(fits).collect();
        match (&fitting[..], cabling.serial.clone()) {
            ([probe], _) => probe.problem().map_or(Ok(probe), Err),
            ([], None) => Err(DeviceError::NoProbe),
            ([], Some(serial)) if self.probes.is_empty() => Err(DeviceError::ProbeAbsent { serial }),
            ([], Some(serial)) => Err(DeviceError::OnlyOtherProbes { serial, others: self.probes.clone() }),
            (_, None) => Err(DeviceError::SeveralProbes { probes: self.probes.clone() }),
            (several, Some(serial)) => Err(DeviceError::SharedSerial { serial, count: several.len() }),
        }
    }

    /// The path of the serial port of the board on `probe`.
    pub fn port_for(&self, cabling: &Cabling, probe: &Device) -> Result<String, DeviceError> {
        // A link such as /dev/serial/by-id/… is listed under the path that it leads to.
        let real = cabling.port.as_ref().map(|path| Path::new(path).canonicalize().unwrap_or_else(|_| path.into()));
        self.choose_port(cabling, probe, real)
    }

    fn choose_port(&self, cabling: &Cabling, probe: &Device, real: Option<PathBuf>) -> Result<String, DeviceError> {
        if let Some(path) = &cabling.port {
            let Some(port) = self.ports.iter().find(|port| Some(Path::new(&port.name)) == real.as_deref()) else {
                // Not on USB, or not there: opening it will tell.
                return Ok(path.clone());
            };
            let owner = self.probes.iter().find(|other| *other != probe && self.ports_of(other).contains(&port));
            return match owner.filter(|_| cabling.port_on_probe) {
                Some(owner) => Err(DeviceError::OtherProbesPort {
                    path: path.clone(),
                    owner: owner.clone().into(),
                    probe: probe.clone(),
                }),
                None => port.problem().map_or_else(|| Ok(path.clone()), Err),
            };
        }
        match self.ports_of(probe)[..] {
            _ if !cabling.port_on_probe => Err(DeviceError::PortNotWired),
            [] => Err(DeviceError::NoPort { probe: probe.clone() }),
            [port] => port.problem().map_or_else(|| Ok(port.name.clone()), Err),
            ref several => Err(DeviceError::SeveralPorts {
                probe: probe.clone(),
                ports: several.iter().copied().cloned().collect(),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn device(name: &str, serial: &str) -> Device {
        Device { name: name.into(), usb_id: (0x0483, 0x374b), serial: serial.into(), allowed: true }
    }

    /// An ST-Link for each serial number, with the ports numbered the other way round.
    fn attached(serials: &[&str]) -> Devices {
        let ports = serials.iter().rev().enumerate().map(|(n, serial)| device(&format!("/dev/ttyACM{n}"), serial));
        Devices { probes: serials.iter().map(|serial| device("STLink", serial)).collect(), ports: ports.collect() }
    }

    fn nucleo(serial: Option<&str>) -> Cabling {
        Cabling { serial: serial.map(Into::into), port: None, port_on_probe: true }
    }

    fn choice(devices: &Devices, cabling: &Cabling) -> Result<String, DeviceError> {
        let probe = devices.probe_for(cabling)?;
        let port = devices.choose_port(cabling, probe, cabling.port.as_ref().map(PathBuf::from))?;
        Ok(format!("{} {port}", probe.serial))
    }

    #[track_caller]
    fn refused(devices: &Devices, cabling: &Cabling, phrase: &str) {
        let error = choice(devices, cabling).unwrap_err().to_string();
        assert!(error.contains(phrase), "{error}");
    }

    #[test]
    fn probe_and_port_are_paired_by_serial_number() {
        assert_eq!(choice(&attached(&["A1"]), &nucleo(None)).unwrap(), "A1 /dev/ttyACM0");
        let two = attached(&["A1", "B2"]);
        assert_eq!(choice(&two, &nucleo(Some("a1"))).unwrap(), "A1 /dev/ttyACM1");
        assert_eq!(choice(&two, &nucleo(Some("B2"))).unwrap(), "B2 /dev/ttyACM0");
        assert_ne!(two.probes[0].lock_name(), two.probes[1].lock_name());
        let crossed = Cabling { port: Some("/dev/ttyACM0".into()), ..nucleo(Some("A1")) };
        refused(&two, &crossed, "is the port of STLink (serial B2)");
    }

    #[test]
    fn a_probe_is_never_guessed() {
        refused(&attached(&[]), &nucleo(None), "no debug probe is attached");
        refused(&attached(&[]), &nucleo(Some("A1")), "serial number A1 is attached; plug in");
        refused(&attached(&["B2"]), &nucleo(Some("A1")), "only STLink (serial B2)");
        refused(&attached(&["A1", "B2"]), &nucleo(None), "(serial A1), STLink (serial B2); give the board's `serial`");
        refused(&attached(&["A1", "A1"]), &nucleo(Some("A1")), "share the serial number");
    }

    #[test]
    fn a_port_is_never_guessed() {
        let (mut devices, discovery) = (attached(&["A1"]), Cabling::default());
        devices.ports.push(Device { usb_id: (0x0403, 0x6001), ..device("/dev/ttyUSB0", "A1") });
        refused(&devices, &discovery, "no serial port on its probe");
        let wired = Cabling { port: Some("/dev/ttyUSB0".into()), ..discovery };
        assert_eq!(choice(&devices, &wired).unwrap(), "A1 /dev/ttyUSB0");
        devices.ports.push(device("/dev/ttyACM1", "A1"));
        refused(&devices, &nucleo(None), "several ports");
        devices.ports.retain(|port| port.name == "/dev/ttyUSB0");
        refused(&devices, &nucleo(None), "has no serial port");
    }

    #[test]
    fn forbidden_and_busy_devices_get_their_advice() {
        let mut devices = attached(&["A1", "B2"]);
        (devices.probes[0].allowed, devices.ports[0].allowed) = (false, false);
        refused(&devices, &nucleo(Some("A1")), "may not open STLink (serial A1); install ci/70-heartrig.rules");
        refused(&devices, &nucleo(Some("B2")), "may not open /dev/ttyACM0");
        // The one that may be opened need not be the one that is meant.
        refused(&devices, &nucleo(None), "2 debug probes");

        let refusal = |usb: io::Error| {
            devices.probes[1].refusal(probe_rs::probe::ProbeCreationError::Usb(usb).into()).to_string()
        };
        assert!(refusal(io::ErrorKind::ResourceBusy.into()).contains("(serial B2) is busy; close the debugger"));
        assert!(refusal(io::Error::other("the hub is busy")).contains("the hub is busy; close any debugger"));
    }
}
