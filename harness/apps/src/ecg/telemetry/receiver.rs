//! A case's receiver, and its cable.

use super::check;
use super::protocol::{EcgProtocol, Heard};
use heartrig_network::{Receiver, Transport};
use heartrig_runner::{Error, Rig, Target, Transcript};
use heartrig_suite::NetworkSettings;
use heartrig_suite::application::TelemetryReceiver;
use heartrig_virtual_board::{Route, VirtualBoard};
use std::cell::RefCell;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

/// For the PHY to negotiate, and for the first results to come.
const START_UP: Duration = Duration::from_secs(8);
/// The seconds into the case for which the receiver is away.
const AWAY_S: Range<f64> = 3.0..6.0;

struct Listening {
    receiver: Receiver<EcgProtocol>,
    heard: Vec<Heard>,
    /// When the case began, if the receiver is to go away.
    began: Option<Duration>,
}

pub struct EcgReceiver {
    listening: Rc<RefCell<Listening>>,
    transport: Transport,
    outage: bool,
    virtual_board: Option<VirtualBoard>,
}

impl EcgReceiver {
    /// For a virtual board everything is on loopback.
    pub fn open(settings: &NetworkSettings, rig: &Rig, outage: bool) -> Result<Self, Error> {
        let virtual_board = rig.external_parts::<VirtualBoard>().cloned();
        let key = settings.write_key.unwrap_or_default();
        let [board, host] = [settings.board, settings.host].map(|ip| SocketAddrV4::new(ip, settings.port));
        let open = |address: SocketAddr| Receiver::open(settings.transport, address, &String::from_utf8_lossy(&key));
        let local = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let receiver = match (&virtual_board, settings.transport) {
            (None, Transport::TcpServer) => open(board.into()),
            (None, _) => open(host.into()),
            (Some(virtual_board), Transport::TcpServer) => {
                virtual_board.plug_network(Route::ToBoard(*host.ip(), board)).map(local).and_then(open)
            }
            (Some(virtual_board), transport) => open(local(0)).and_then(|receiver| {
                let route = if transport == Transport::Udp { Route::Udp } else { Route::Tcp };
                virtual_board.plug_network(route(host, receiver.address().port())).map(|_| receiver)
            }),
        };
        let receiver = receiver.map_err(|error| {
            Error::rig(format!(
                "cannot receive on {host}: {error}; `host` in [network] must be this machine, and its port free"
            ))
        })?;
        let listening = Rc::new(RefCell::new(Listening { receiver, heard: Vec::new(), began: None }));
        Ok(Self { listening, transport: settings.transport, outage, virtual_board })
    }
}

impl TelemetryReceiver for EcgReceiver {
    fn attach(&self, target: &mut Target) -> Result<(), Error> {
        let shared = self.listening.clone();
        target.on_tick(move |now| {
            let Listening { receiver, heard, began } = &mut *shared.borrow_mut();
            receiver.set_away(began.is_some_and(|began| AWAY_S.contains(&(now - began).as_secs_f64())));
            heard.extend(receiver.pump(now));
        });
        let deadline = target.now() + START_UP;
        while self.listening.borrow().heard.is_empty() {
            if target.now() > deadline {
                let (seconds, name) = (START_UP.as_secs(), self.transport.name());
                // A virtual cable is never at fault.
                return Err(match self.virtual_board {
                    Some(_) => Error::firmware(format!("nothing came by {name} within {seconds} s of the reset")),
                    None => Error::rig(format!(
                        "nothing came by {name} within {seconds} s; check the cable, the firewall and [network] in heartrig.toml"
                    )),
                });
            }
            target.wait(Duration::from_millis(50))?;
        }
        self.listening.borrow_mut().began = self.outage.then(|| target.now());
        Ok(())
    }

    fn drain(&self, target: &mut Target) -> Result<(), Error> {
        let rounds = if self.transport == Transport::ThingSpeak { 15 } else { 5 };
        // The firmware's events are taken meanwhile, so that none is lost.
        (0..rounds).try_for_each(|_| {
            target.wait(Duration::from_millis(100))?;
            target.pump(&mut Default::default(), &mut |_| ()).map(drop)
        })
    }

    fn check(&self, probe: &Transcript, codes: &[u16], record: &mut heartrig_results::Case) -> Result<(), Error> {
        let heard = &self.listening.borrow().heard;
        check::against_probe(self.transport, self.outage, heard, probe, codes, record).map_err(Error::firmware)
    }
}

impl Drop for EcgReceiver {
    fn drop(&mut self) {
        self.virtual_board.iter().for_each(VirtualBoard::unplug_network);
    }
}
