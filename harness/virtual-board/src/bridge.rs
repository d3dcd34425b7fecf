//! The far end of the Ethernet cable: a small IP stack that stands for the host, and joins one of
//! its ports to a socket on loopback. It is given port numbers only, so it can reach nothing else.

use smoltcp::iface::{Config, Interface, SocketHandle, SocketSet};
use smoltcp::phy::{self, DeviceCapabilities};
use smoltcp::socket::{tcp, udp};
use smoltcp::time::Instant;
use smoltcp::wire::{EthernetAddress, IpCidr};
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddrV4, TcpListener, TcpStream, UdpSocket};
use std::time::Duration;

const LOOPBACK: Ipv4Addr = Ipv4Addr::LOCALHOST;
const BUFFER: usize = 8192;

/// What the board's cable leads to. Frames to any other address or port are not carried.
#[derive(Clone, Copy, Debug)]
pub enum Route {
    /// Datagrams to this address go to this port on loopback.
    Udp(SocketAddrV4, u16),
    /// Connections to this address go to this port on loopback.
    Tcp(SocketAddrV4, u16),
    /// Connections to a new port on loopback come from the first address, and go to the second.
    ToBoard(Ipv4Addr, SocketAddrV4),
}

#[derive(Default)]
pub struct Wire {
    pub from_board: VecDeque<Vec<u8>>,
    pub to_board: Vec<Vec<u8>>,
}

pub struct Received(Vec<u8>);
pub struct Slot<'a>(&'a mut Vec<Vec<u8>>);

impl phy::RxToken for Received {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(&self.0)
    }
}

impl phy::TxToken for Slot<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, write: F) -> R {
        let mut frame = vec![0; length];
        let result = write(&mut frame);
        self.0.push(frame);
        result
    }
}

impl phy::Device for Wire {
    type RxToken<'a> = Received;
    type TxToken<'a> = Slot<'a>;

    fn receive(&mut self, _: Instant) -> Option<(Received, Slot<'_>)> {
        Some((Received(self.from_board.pop_front()?), Slot(&mut self.to_board)))
    }

    fn transmit(&mut self, _: Instant) -> Option<Slot<'_>> {
        Some(Slot(&mut self.to_board))
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.max_transmission_unit = 1514;
        capabilities
    }
}

enum End {
    Udp(UdpSocket),
    Dials { own: u16, port: u16 },
    Listens { listener: TcpListener, board: SocketAddrV4, calls: u16 },
}

pub struct Bridge {
    pub wire: Wire,
    /// The port on loopback.
    pub port: u16,
    interface: Interface,
    sockets: SocketSet<'static>,
    handle: SocketHandle,
    end: End,
    stream: Option<TcpStream>,
}

impl Bridge {
    pub fn new(route: Route) -> io::Result<Self> {
        let (mut wire, mut sockets) = (Wire::default(), SocketSet::new(Vec::new()));
        let mut tcp =
            tcp::Socket::new(tcp::SocketBuffer::new(vec![0; BUFFER]), tcp::SocketBuffer::new(vec![0; BUFFER]));
        // A board that is reset never closes its end.
        tcp.set_timeout(Some(smoltcp::time::Duration::from_secs(3)));
        tcp.set_keep_alive(Some(smoltcp::time::Duration::from_secs(1)));
        let (address, port, handle, end) = match route {
            Route::Udp(own, port) => {
                let buffer = || udp::PacketBuffer::new(vec![udp::PacketMetadata::EMPTY; 32], vec![0; BUFFER]);
                let (mut udp, socket) = (udp::Socket::new(buffer(), buffer()), UdpSocket::bind((LOOPBACK, 0))?);
                udp.bind(own.port()).map_err(|_| io::Error::other("port 0 cannot be bound"))?;
                (*own.ip(), port, sockets.add(udp), End::Udp(socket))
            }
            Route::Tcp(own, port) => (*own.ip(), port, sockets.add(tcp), End::Dials { own: own.port(), port }),
            Route::ToBoard(own, board) => {
                let listener = TcpListener::bind((LOOPBACK, 0))?;
                listener.set_nonblocking(true)?;
                (own, listener.local_addr()?.port(), sockets.add(tcp), End::Listens { listener, board, calls: 0 })
            }
        };
        let config = Config::new(EthernetAddress([2, 0, 0, 0, 0, 1]).into());
        let mut interface = Interface::new(config, &mut wire, Instant::ZERO);
        interface.update_ip_addrs(|addresses| addresses.extend([IpCidr::new(address.into(), 0)]));
        Ok(Self { wire, port, interface, sockets, handle, end, stream: None })
    }

    /// Carries what has come from either side.
    pub fn poll(&mut self, now: Duration) {
        let now = Instant::from_micros(now.as_micros() as i64);
        self.interface.poll(now, &mut self.wire, &mut self.sockets);
        if let End::Udp(socket) = &self.end {
            while let Ok((datagram, _)) = self.sockets.get_mut::<udp::Socket>(self.handle).recv() {
                // A datagram may be lost, as on any network.
                let _ = socket.send_to(datagram, (LOOPBACK, self.port));
            }
        } else if self.join().is_err() {
            self.sockets.get_mut::<tcp::Socket>(self.handle).abort();
            self.stream = None;
        }
        self.interface.poll(now, &mut self.wire, &mut self.sockets);
    }

    fn join(&mut self) -> io::Result<()> {
        let tcp = self.sockets.get_mut::<tcp::Socket>(self.handle);
        let fresh = match &mut self.end {
            End::Dials { own, .. } if !tcp.is_open() => {
                self.stream = None;
                return tcp.listen(*own).map_err(|_| ErrorKind::AddrNotAvailable.into());
            }
            End::Dials { port, .. } if tcp.may_send() && self.stream.is_none() => {
                TcpStream::connect((LOOPBACK, *port))?
            }
            End::Listens { listener, board, calls } if !tcp.is_open() => {
                self.stream = None;
                let Ok((stream, _)) = listener.accept() else { return Ok(()) };
                *calls = calls.wrapping_add(1);
                tcp.connect(self.interface.context(), *board, 0xc000 | *calls)
                    .map_err(|_| ErrorKind::AddrNotAvailable)?;
                stream
            }
            _ => return self.stream.as_mut().map_or(Ok(()), |stream| carry(tcp, stream)),
        };
        fresh.set_nonblocking(true).and(fresh.set_nodelay(true))?;
        carry(tcp, self.stream.insert(fresh))
    }
}

fn carry(tcp: &mut tcp::Socket, stream: &mut TcpStream) -> io::Result<()> {
    let moved = |result: io::Result<usize>| match result {
        Ok(count) => (count, Ok(Some(count))),
        Err(error) if error.kind() == ErrorKind::WouldBlock => (0, Ok(None)),
        Err(error) => (0, Err(error)),
    };
    if tcp.can_recv() {
        tcp.recv(|bytes| moved(stream.write(bytes))).unwrap_or(Ok(None))?;
    }
    let ended = tcp.can_send() && tcp.send(|room| moved(stream.read(room))).unwrap_or(Ok(None))? == Some(0);
    if ended || (tcp.state() == tcp::State::CloseWait && !tcp.can_recv()) {
        tcp.close();
    }
    Ok(())
}
