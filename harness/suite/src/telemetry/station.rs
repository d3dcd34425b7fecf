//! A case's receiver, and its cable.

use super::{Telemetry, verdict};
use heartrig_network::{Heard, Receiver, Transport};
use heartrig_runner::{Error, Rig, Target, Transcript};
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
    receiver: Receiver,
    heard: Vec<Heard>,
    /// When the case began, if the receiver is to go away.
    began: Option<Duration>,
}

pub struct Station {
    listening: Rc<RefCell<Listening>>,
    transport: Transport,
    outage: bool,
    bench: Option<VirtualBoard>,
}

impl Telemetry {
    /// For a virtual board everything is on loopback.
    pub fn open(&self, rig: &Rig, outage: bool) -> Result<Station, Error> {
        let (settings, bench) = (&self.0, rig.external_parts::<VirtualBoard>().cloned());
        let [board, host] = [settings.board, settings.host].map(|ip| SocketAddrV4::new(ip.into(), settings.port));
        let open =
            |address: SocketAddr| Receiver::open(settings.transport, address, &String::from_utf8_lossy(&settings.key));
        let local = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let receiver = match (&bench, settings.transport) {
            (None, Transport::TcpServer) => open(board.into()),
            (None, _) => open(host.into()),
            (Some(bench), Transport::TcpServer) => {
                bench.plug_network(Route::ToBoard(*host.ip(), board)).map(local).and_then(open)
            }
            (Some(bench), transport) => open(local(0)).and_then(|receiver| {
                let route = if transport == Transport::Udp { Route::Udp } else { Route::Tcp };
                bench.plug_network(route(host, receiver.address().port())).map(|_| receiver)
            }),
        };
        let receiver = receiver.map_err(|error| {
            Error::rig(format!(
                "cannot receive on {host}: {error}; `host` in [network] must be this machine, and its port free"
            ))
        })?;
        let listening = Rc::new(RefCell::new(Listening { receiver, heard: Vec::new(), began: None }));
        Ok(Station { listening, transport: settings.transport, outage, bench })
    }
}

impl Station {
    /// Has the receiver keep step with `target`, and waits until the image sends by itself.
    pub fn attend(&self, target: &mut Target) -> Result<(), Error> {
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
                return Err(match self.bench {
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

    /// Gives the last results time to come.
    pub fn linger(&self, target: &mut Target) -> Result<(), Error> {
        let rounds = if self.transport == Transport::ThingSpeak { 15 } else { 5 };
        // The firmware's events are taken meanwhile, so that none is lost.
        (0..rounds).try_for_each(|_| {
            target.wait(Duration::from_millis(100))?;
            target.pump(&mut Default::default(), &mut |_| ()).map(drop)
        })
    }

    pub fn judge(&self, probe: &Transcript, codes: &[u16], record: &mut heartrig_report::Case) -> Result<(), Error> {
        let heard = &self.listening.borrow().heard;
        verdict::judge(self.transport, self.outage, heard, probe, codes, record).map_err(Error::firmware)
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        self.bench.iter().for_each(VirtualBoard::unplug_network);
    }
}
