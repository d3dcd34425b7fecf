//! Cases in which `ecg` sends its results over Ethernet while the probe collects them too.

mod station;
mod verdict;

pub use station::Station;

use crate::apps::ecg::bpm_tolerance;
use crate::boards::Spec;
use crate::config::{Config, Tolerance};
use crate::outputs::number;
use crate::verdict::Held;
use crate::{Error, Transport, random_text};
use heartrig_dsp::ecg::network::Settings;
use heartrig_recording::Fixture;
use heartrig_runner::Image;
use serde::Deserialize;
use std::net::Ipv4Addr;
use std::num::NonZeroU16;

pub const OUTAGE: &str = "network-outage";
/// The signal that an outage and the recovery from it take.
pub const OUTAGE_NEEDS_S: f64 = 12.0;
const KEY_VARIABLE: &str = "HEARTRIG_WRITE_KEY";
/// Reserved for examples, and never routed. A virtual board's bridge answers for the host.
const VIRTUAL: [Ipv4Addr; 2] = [Ipv4Addr::new(192, 0, 2, 2), Ipv4Addr::new(192, 0, 2, 1)];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NetworkConfig {
    board: Ipv4Addr,
    host: Ipv4Addr,
    prefix: Option<u8>,
    gateway: Option<Ipv4Addr>,
    port: Option<NonZeroU16>,
    http_port: Option<NonZeroU16>,
    /// Of any type, as a type's error would quote it.
    write_key: Option<toml::Value>,
}

impl std::fmt::Debug for NetworkConfig {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("NetworkConfig")
    }
}

/// One transport, with all that the board must know for it.
pub struct Telemetry(Settings);

/// Without one, the key is made up: only heartrig's own endpoint needs to know it.
fn write_key(given: Option<&toml::Value>) -> Result<[u8; 16], Error> {
    let from_environment = std::env::var(KEY_VARIABLE).ok().filter(|key| !key.is_empty());
    let key = from_environment
        .or(given.map(|key| key.as_str().unwrap_or_default().into()))
        .map_or_else(random_text::<16>, Ok)?;
    let plain = key.as_bytes().try_into().ok().filter(|_| key.bytes().all(|byte| byte.is_ascii_alphanumeric()));
    plain.ok_or_else(|| {
        Error::Usage(format!(
            "a write key is 16 letters and digits; correct {KEY_VARIABLE} or `write_key` in [network]"
        ))
    })
}

impl Telemetry {
    pub fn new(transport: Transport, config: &Config, spec: &Spec) -> Result<Self, Error> {
        let given = config.network.as_ref().map(|table| table.get_ref());
        let [board, host] =
            given.map(|given| [given.board, given.host]).or(spec.is_virtual.then_some(VIRTUAL)).ok_or_else(|| {
                Error::Usage(format!(
                    "{} needs addresses; give `board` and `host` under [network] in heartrig.toml",
                    spec.name
                ))
            })?;
        let (prefix, gateway) =
            (given.and_then(|given| given.prefix).unwrap_or(24), given.and_then(|given| given.gateway));
        let is_near = |other: Ipv4Addr| (board.to_bits() ^ other.to_bits()).leading_zeros() >= prefix.into();
        let is_plain =
            |one: &Ipv4Addr| !(one.is_unspecified() || one.is_loopback() || one.is_multicast() || one.is_broadcast());
        let mistake = match () {
            _ if !(1..=30).contains(&prefix) => Some("`prefix` is the length of the network's prefix; give 1 to 30"),
            _ if board == host || ![board, host].iter().chain(&gateway).all(is_plain) => {
                Some("give `board` and `host` an address each on the board's network; a virtual board needs none")
            }
            _ if !is_near(gateway.unwrap_or(host)) => {
                Some("the board cannot reach `host`; give a `gateway` on its network")
            }
            _ => None,
        };
        if let (Some(cause), Some(table)) = (mistake, &config.network) {
            return Err(config.mistake(table.span(), cause));
        }
        let port = match transport {
            Transport::ThingSpeak => given.and_then(|given| given.http_port).map_or(25080, NonZeroU16::get),
            _ => given.and_then(|given| given.port).map_or(25000, NonZeroU16::get),
        };
        let key = if transport == Transport::ThingSpeak {
            write_key(given.and_then(|given| given.write_key.as_ref()))?
        } else {
            [0; 16]
        };
        let gateway = gateway.map_or([0; 4], |gateway| gateway.octets());
        Ok(Self(Settings { transport, board: board.octets(), prefix, gateway, host: host.octets(), port, key }))
    }

    pub fn name(&self) -> &'static str {
        self.0.transport.name()
    }

    /// The image as it would ship.
    pub fn settle(&self, image: &Image) -> Result<Image, Error> {
        Ok(image.with_settings(&self.0.to_bytes())?)
    }
}

/// The rate of the reduced signal, beside the reference or, without one, the probe's rate.
pub fn against_reference(case: &mut heartrig_results::Case, fixture: &Fixture, tolerance: &Tolerance) -> Option<Held> {
    case.standalone.get(verdict::DECODED)?;
    // The host decodes with `envelope`, whatever the image holds.
    if case.detector != "envelope" && fixture.expected_failure("envelope").is_some() {
        case.weakened.push("the 127.5 Hz signal's rate is not checked: it takes `envelope`, which fails here".into());
        return None;
    }
    let (due, limit) =
        (number(&case.reference, "bpm").or(number(&case.measured, "bpm"))?, bpm_tolerance(fixture, tolerance));
    Some(Held::worded(verdict::DECODED, &case.standalone, due, limit, |decoded| {
        format!("the 127.5 Hz signal gives {decoded} BPM, more than {limit} BPM from {due}")
    }))
}
