//! `[network]` in `heartrig.toml`: the addresses for an image that sends telemetry.

use super::source::Source;
use crate::error::Error;
use crate::secret::random_text;
use heartrig_boards::BoardSpec;
use heartrig_network::Transport;
use serde::Deserialize;
use std::net::Ipv4Addr;
use std::num::NonZeroU16;
use toml::Spanned;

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

/// One transport, with all that a board must know for it.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "the names say it")]
pub struct NetworkSettings {
    pub transport: Transport,
    pub board: Ipv4Addr,
    pub prefix: u8,
    pub gateway: Option<Ipv4Addr>,
    pub host: Ipv4Addr,
    pub port: u16,
    /// Only ThingSpeak has one.
    pub write_key: Option<[u8; 16]>,
}

/// Without one, the key is made up: only heartrig's own endpoint needs to know it.
fn write_key(given: Option<&toml::Value>) -> Result<[u8; 16], Error> {
    let from_environment = std::env::var(KEY_VARIABLE).ok().filter(|key| !key.is_empty());
    let key = from_environment
        .or(given.map(|key| key.as_str().unwrap_or_default().into()))
        .map_or_else(random_text::<16>, Ok)?;
    let plain = key.as_bytes().try_into().ok().filter(|_| key.bytes().all(|byte| byte.is_ascii_alphanumeric()));
    plain.ok_or_else(|| {
        Error::Options(format!(
            "a write key is 16 letters and digits; correct {KEY_VARIABLE} or `write_key` in [network]"
        ))
    })
}

impl NetworkSettings {
    pub(crate) fn new(
        transport: Transport,
        table: Option<&Spanned<NetworkConfig>>,
        source: &Source,
        spec: &BoardSpec,
    ) -> Result<Self, Error> {
        let given = table.map(Spanned::get_ref);
        let addresses = given.map(|given| [given.board, given.host]).or(spec.is_virtual.then_some(VIRTUAL));
        let [board, host] = addresses.ok_or_else(|| {
            let fix = "give `board` and `host` under [network] in heartrig.toml";
            Error::Options(format!("{} needs addresses; {fix}", spec.name))
        })?;
        let prefix = given.and_then(|given| given.prefix).unwrap_or(24);
        let gateway = given.and_then(|given| given.gateway);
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
        if let (Some(cause), Some(table)) = (mistake, table) {
            return Err(source.mistake(table.span(), cause));
        }
        let port = match transport {
            Transport::ThingSpeak => given.and_then(|given| given.http_port).map_or(25080, NonZeroU16::get),
            _ => given.and_then(|given| given.port).map_or(25000, NonZeroU16::get),
        };
        let given_key = given.and_then(|given| given.write_key.as_ref());
        let write_key = (transport == Transport::ThingSpeak).then(|| write_key(given_key)).transpose()?;
        Ok(Self { transport, board, prefix, gateway, host, port, write_key })
    }
}
