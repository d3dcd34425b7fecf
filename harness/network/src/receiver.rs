//! Receives one transport. It runs only when it is pumped and goes by the time that it is told, so
//! it keeps step with a board whose time is not the host's.

use crate::http;
use crate::protocol::{Protocol, Transport};
use crate::thingspeak::Channel;
use std::io;
use std::net::SocketAddr;
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;
use tokio::io::AsyncReadExt;
use tokio::net::{TcpListener, TcpStream, UdpSocket};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;

const REDIAL: Duration = Duration::from_millis(250);
/// A stream that is silent for so long is taken for dead: a board that is reset says no goodbye.
const SILENCE: Duration = Duration::from_secs(5);
/// What may wait between two pumps. More is dropped, and shows as a gap.
const BACKLOG: usize = 1024;

/// What has come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Heard<Batch, Update> {
    /// By UDP or TCP.
    Batch(Batch),
    /// By ThingSpeak's API.
    Update(Update),
    /// A stream has begun.
    Connected,
    /// Something was turned down, for this reason.
    Refused(&'static str),
}

#[derive(Clone, Copy, Default)]
struct Conditions {
    now: Duration,
    away: bool,
}

type HeardOf<P> = Heard<<P as Protocol>::Batch, <P as Protocol>::Update>;

/// What each task of the receiver holds.
struct Listener<P: Protocol> {
    conditions: watch::Receiver<Conditions>,
    heard: mpsc::SyncSender<HeardOf<P>>,
}

impl<P: Protocol> Clone for Listener<P> {
    fn clone(&self) -> Self {
        Self { conditions: self.conditions.clone(), heard: self.heard.clone() }
    }
}

/// See the module.
pub struct Receiver<P: Protocol> {
    runtime: Runtime,
    conditions: watch::Sender<Conditions>,
    heard: mpsc::Receiver<HeardOf<P>>,
    address: SocketAddr,
}

impl<P: Protocol> Receiver<P> {
    /// Listens on `address`, or dials it if the board is the server. Only ThingSpeak needs `key`.
    pub fn open(transport: Transport, mut address: SocketAddr, key: &str) -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let ((conditions, watched), (hear, heard)) =
            (watch::channel(Conditions::default()), mpsc::sync_channel(BACKLOG));
        let task = Listener::<P> { conditions: watched, heard: hear };
        match transport {
            Transport::Udp => {
                let socket = runtime.block_on(UdpSocket::bind(address))?;
                address = socket.local_addr()?;
                runtime.spawn(task.datagrams(socket));
            }
            Transport::TcpServer => _ = runtime.spawn(task.dial(address)),
            Transport::TcpClient | Transport::ThingSpeak => {
                let listener = runtime.block_on(TcpListener::bind(address))?;
                address = listener.local_addr()?;
                match transport {
                    Transport::TcpClient => runtime.spawn(task.accept(listener)),
                    _ => runtime.spawn(task.updates(listener, Channel::new(key.into(), P::UPDATE_INTERVAL))),
                };
            }
        }
        Ok(Self { runtime, conditions, heard, address })
    }

    /// With the port that was chosen, if it was given as 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// While it is away it drops its connections, ignores datagrams and refuses updates.
    pub fn set_away(&mut self, away: bool) {
        self.conditions.send_modify(|conditions| conditions.away = away);
    }

    /// Deals with all that has arrived by `now`.
    pub fn pump(&mut self, now: Duration) -> impl Iterator<Item = HeardOf<P>> {
        self.conditions.send_modify(|conditions| conditions.now = now);
        self.runtime.block_on(async {
            // Each turn polls the sockets once: enough to accept, read and answer.
            for _ in 0..4 {
                tokio::task::yield_now().await;
            }
        });
        self.heard.try_iter()
    }
}

impl<P: Protocol> Listener<P> {
    fn hear(&self, heard: HeardOf<P>) {
        let _ = self.heard.try_send(heard);
    }

    async fn datagrams(self, socket: UdpSocket) {
        let mut room = [0; 2048];
        loop {
            if let (Ok(length), false) = (socket.recv(&mut room).await, self.conditions.borrow().away) {
                let batch = P::take_batch(&mut room[..length].into()).ok().flatten();
                self.hear(batch.map_or(Heard::Refused("a datagram is no batch"), Heard::Batch));
            }
        }
    }

    async fn dial(mut self, address: SocketAddr) {
        loop {
            if let Ok(Ok(stream)) = tokio::time::timeout(SILENCE, TcpStream::connect(address)).await {
                self.read(stream).await;
            }
            let again = self.conditions.borrow().now + REDIAL;
            if self.conditions.wait_for(|conditions| !conditions.away && conditions.now >= again).await.is_err() {
                return;
            }
        }
    }

    /// The newest caller is the board; it replaces any other.
    async fn accept(self, listener: TcpListener) {
        let mut reading = None;
        loop {
            let (Ok((stream, _)), mut task) = (listener.accept().await, self.clone()) else { continue };
            if let Some(old) = reading.replace(tokio::spawn(async move { task.read(stream).await })) {
                old.abort();
            }
        }
    }

    async fn read(&mut self, mut stream: TcpStream) {
        let (mut bytes, mut room, mut is_new) = (Vec::new(), [0; 4096], true);
        loop {
            let dead = self.conditions.borrow().now + SILENCE;
            let length = tokio::select! {
                biased;
                _ = self.conditions.wait_for(|conditions| conditions.away || conditions.now > dead) => 0,
                read = stream.read(&mut room) => read.unwrap_or(0),
            };
            if length == 0 {
                return;
            } else if std::mem::take(&mut is_new) {
                self.hear(Heard::Connected);
            }
            bytes.extend(&room[..length]);
            while let Some(batch) = P::take_batch(&mut bytes).transpose() {
                let Ok(batch) = batch else { return self.hear(Heard::Refused("the stream holds no batches")) };
                self.hear(Heard::Batch(batch));
            }
        }
    }

    async fn updates(self, listener: TcpListener, channel: Channel) {
        let channel = Mutex::new(channel);
        let answer = move |request: &_| {
            let Conditions { now, away } = *self.conditions.borrow();
            if away {
                return http::text(http::StatusCode::SERVICE_UNAVAILABLE, "error_service_unavailable");
            }
            let (response, entry) = channel.lock().unwrap_or_else(PoisonError::into_inner).answer(request, now);
            let update = entry.and_then(|fields| P::update(&fields).ok_or("an update lacks a field"));
            self.hear(update.map_or_else(Heard::Refused, Heard::Update));
            response
        };
        http::serve(listener, answer).await;
    }
}
