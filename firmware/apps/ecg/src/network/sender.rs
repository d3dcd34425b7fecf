//! The IP stack and its one socket.

use super::device::{Device, Mac};
use heartrig_board::{Ethernet, FRAME_BYTES};
use heartrig_dsp::ecg::Packet;
use heartrig_dsp::ecg::network::{Settings, Transport, UPDATE_BYTES, UPDATE_MS, update};
use smoltcp::iface::{Config, Interface, SocketHandle, SocketSet, SocketStorage};
use smoltcp::socket::{tcp, udp};
use smoltcp::time::{Duration, Instant};
use smoltcp::wire::{EthernetAddress, IpCidr, IpEndpoint, Ipv4Address};

const RETRY_MS: i64 = 500;
const LINK_CHECK_MS: i64 = 250;
/// The most frames taken in one poll, so that a flood cannot hold a sample up.
const FRAMES_A_POLL: usize = 4;
const _: () = assert!(UPDATE_BYTES <= SEND_BYTES);
const SEND_BYTES: usize = 2048;

pub struct Sender {
    /// The latest packet that has not been sent, and its run.
    pub packet: Option<(Packet, u8)>,
    settings: Settings,
    device: Device,
    interface: Interface,
    sockets: SocketSet<'static>,
    handle: SocketHandle,
    link_is_up: bool,
    /// In milliseconds.
    check_link_at: i64,
    connect_at: i64,
    connections: u16,
    /// This connection has carried its update.
    posted: bool,
}

impl Sender {
    /// None the second time.
    #[inline(never)]
    pub fn start(settings: Settings) -> Option<&'static mut Self> {
        use cortex_m::singleton;
        let [a, b, c, d] = settings.board;
        // Locally administered, and as unique as the IP address.
        let address = [2, b'h', a, b, c, d];
        let mut device = Device { mac: Mac::new(address), frame: singleton!(: [u8; FRAME_BYTES] = [0; FRAME_BYTES])? };
        let mut interface = Interface::new(Config::new(EthernetAddress(address).into()), &mut device, Instant::ZERO);
        let own = IpCidr::new(Ipv4Address::from(settings.board).into(), settings.prefix);
        interface.update_ip_addrs(|addresses| addresses.extend([own]));
        if settings.gateway != [0; 4] {
            interface.routes_mut().add_default_ipv4_route(settings.gateway.into()).ok()?;
        }
        let mut sockets = SocketSet::new(&mut singleton!(: [SocketStorage; 1] = [SocketStorage::EMPTY])?[..]);
        let (out, back) = singleton!(: [u8; SEND_BYTES + 512] = [0; SEND_BYTES + 512])?.split_at_mut(SEND_BYTES);
        let handle = if settings.transport == Transport::Udp {
            let (heads, none) =
                singleton!(: [udp::PacketMetadata; 8] = [udp::PacketMetadata::EMPTY; 8])?.split_at_mut(8);
            let mut udp = udp::Socket::new(udp::PacketBuffer::new(none, back), udp::PacketBuffer::new(heads, out));
            udp.bind(settings.port).ok()?;
            sockets.add(udp)
        } else {
            let mut tcp = tcp::Socket::new(tcp::SocketBuffer::new(back), tcp::SocketBuffer::new(out));
            tcp.set_nagle_enabled(false);
            tcp.set_timeout(Some(Duration::from_secs(3)));
            // An update that gets no answer is given up; a stream that is only idle is not.
            tcp.set_keep_alive((settings.transport != Transport::ThingSpeak).then_some(Duration::from_secs(1)));
            sockets.add(tcp)
        };
        singleton!(: Sender = Sender {
            packet: None, settings, device, interface, sockets, handle,
            link_is_up: false, check_link_at: 0, connect_at: 0, connections: 0, posted: false,
        })
    }

    fn host(&self) -> IpEndpoint {
        (Ipv4Address::from(self.settings.host), self.settings.port).into()
    }

    /// Queues a batch whole, or not at all.
    pub fn send(&mut self, batch: &[u8]) {
        let host = self.host();
        match self.settings.transport {
            Transport::Udp if self.link_is_up => {
                _ = self.sockets.get_mut::<udp::Socket>(self.handle).send_slice(batch, host)
            }
            Transport::TcpServer | Transport::TcpClient => {
                let tcp = self.sockets.get_mut::<tcp::Socket>(self.handle);
                if tcp.send_capacity() - tcp.send_queue() >= batch.len() {
                    _ = tcp.send_slice(batch);
                }
            }
            _ => {}
        }
    }

    pub fn poll(&mut self, now: i64) {
        if now >= self.check_link_at {
            (self.link_is_up, self.check_link_at) = (self.device.mac.link_is_up(), now + LINK_CHECK_MS);
        }
        if !self.link_is_up {
            return;
        }
        let instant = Instant::from_millis(now);
        for _ in 0..FRAMES_A_POLL {
            if self.interface.poll_ingress_single(instant, &mut self.device, &mut self.sockets)
                == smoltcp::iface::PollIngressSingleResult::None
            {
                break;
            }
        }
        if self.settings.transport != Transport::Udp {
            self.tend(now);
        }
        self.interface.poll_egress(instant, &mut self.device, &mut self.sockets);
    }

    /// Opens the connection, and again whenever it has ended.
    fn tend(&mut self, now: i64) {
        let (host, transport) = (self.host(), self.settings.transport);
        let tcp = self.sockets.get_mut::<tcp::Socket>(self.handle);
        let (updates, answered) = (transport == Transport::ThingSpeak, tcp.can_recv());
        _ = tcp.recv(|bytes| (bytes.len(), ()));
        if self.posted && (answered || !tcp.is_open()) {
            // Counted from the answer, which is after the moment that the server counts from.
            self.connect_at = now + i64::from(UPDATE_MS);
        }
        if tcp.state() == tcp::State::CloseWait || (updates && answered) {
            tcp.close();
        } else if tcp.is_open() {
            if updates
                && !self.posted
                && tcp.may_send()
                && let Some((packet, run)) = self.packet.take()
            {
                update(&packet, run, &self.settings, |bytes| _ = tcp.send_slice(bytes));
                self.posted = true;
            }
        } else if transport == Transport::TcpServer {
            _ = tcp.listen(self.settings.port);
        } else if !core::mem::take(&mut self.posted) && now >= self.connect_at && (!updates || self.packet.is_some()) {
            (self.connect_at, self.connections) = (now + RETRY_MS, self.connections.wrapping_add(1));
            _ = tcp.connect(self.interface.context(), host, 0xc000 | self.connections);
        }
    }
}
