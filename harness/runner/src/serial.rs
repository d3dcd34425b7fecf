//! The control block over a serial port. A frame without an intact reply is sent again.

use crate::board::Clock;
use crate::error::{Error, FirmwareError, RigError};
use crate::port::Port;
use heartrig_link::frame::{self, Decoder, Head};
use std::time::Duration;

/// How long each try waits beyond the bytes' own time. Together they outlast a stall of a second.
const TIMEOUTS_MS: [u64; 8] = [40, 40, 40, 80, 80, 160, 320, 640];
/// Firmware that is busy does not answer either, so tries of this length follow for as long as it may be.
const LATER_TIMEOUT_MS: u64 = 200;
const POLL: Duration = Duration::from_millis(1);
/// The bytes of a frame besides its words.
const FRAMING: usize = frame::MAX_BYTES - 4 * frame::MAX_WORDS;

/// Watches the firmware through the probe while a reply is awaited.
pub trait Watcher {
    /// Does what cannot wait for the reply, and gives the time that the firmware has had.
    fn attend(&mut self) -> Result<Duration, Error>;
    /// Whether a silence `since` such a time may still end.
    fn may_wait(&mut self, since: Duration) -> Result<bool, Error>;
}

pub struct Serial<'a> {
    port: Port,
    baud: u32,
    clock: &'a dyn Clock,
    decoder: Decoder,
    sequence: u16,
    /// Whether any bytes have come since the last intact reply.
    heard: bool,
    /// How to give slow firmware more time.
    advice: String,
}

impl<'a> Serial<'a> {
    pub fn new(port: Port, baud: u32, clock: &'a dyn Clock, advice: String) -> Self {
        // A random start, so that no reply left over from an earlier run can match. The firmware's
        // time to code a frame depends on it, so the seed is the board's clock, which repeats on a virtual board.
        let sequence = fastrand::Rng::with_seed(clock.now().as_nanos() as u64).u16(..);
        Self { port, baud, clock, decoder: Decoder::default(), sequence, heard: false, advice }
    }

    pub fn read(
        &mut self,
        offset: usize,
        words: &mut [u32],
        resent: &mut u64,
        watcher: &mut dyn Watcher,
    ) -> Result<(), Error> {
        for (offset, part) in (offset..).step_by(frame::MAX_WORDS).zip(words.chunks_mut(frame::MAX_WORDS)) {
            self.exchange(frame::READ, offset, &[], part, resent, watcher)?;
        }
        Ok(())
    }

    pub fn write(
        &mut self,
        offset: usize,
        words: &[u32],
        resent: &mut u64,
        watcher: &mut dyn Watcher,
    ) -> Result<(), Error> {
        let mut parts = (offset..).step_by(frame::MAX_WORDS).zip(words.chunks(frame::MAX_WORDS));
        parts.try_for_each(|(offset, part)| self.exchange(frame::WRITE, offset, part, &mut [], resent, watcher))
    }

    fn exchange(
        &mut self,
        kind: u16,
        offset: usize,
        out: &[u32],
        back: &mut [u32],
        resent: &mut u64,
        watcher: &mut dyn Watcher,
    ) -> Result<(), Error> {
        let offset = offset.try_into().map_err(|_| FirmwareError::BlockTooLargeForSerial)?;
        self.sequence = self.sequence.wrapping_add(1);
        let count = out.len() + back.len();
        let head = Head { sequence: self.sequence, offset, count: count as u16, kind };
        let mut line = [0; frame::MAX_BYTES];
        let request = frame::encode(head, out.iter().copied(), &mut line);
        let on_the_line = Duration::from_secs_f64((2 * FRAMING + 4 * count) as f64 * 10.0 / f64::from(self.baud));

        let (since, mut tries) = (watcher.attend()?, 0);
        while tries < TIMEOUTS_MS.len() || watcher.may_wait(since)? {
            let timeout_ms = TIMEOUTS_MS.get(tries).copied().unwrap_or(LATER_TIMEOUT_MS);
            *resent += u64::from(tries > 0);
            tries += 1;
            let deadline = watcher.attend()? + on_the_line + Duration::from_millis(timeout_ms);
            self.port.send(request)?;
            let mut pause = on_the_line;
            loop {
                // A rule that the firmware breaks silences it, and is found when we look for the cause.
                let _ = self.clock.wait(std::mem::replace(&mut pause, POLL));
                let late = watcher.attend()? > deadline;
                if self.receive(Head { kind: kind + frame::REPLY, ..head }, back)? {
                    return Ok(());
                } else if late {
                    break;
                }
            }
        }
        let path = self.port.path.clone();
        match self.heard {
            true => Err(RigError::SerialGarbage { path, baud: self.baud, tries }.into()),
            false => Err(RigError::SerialSilent { path, baud: self.baud, tries, advice: self.advice.clone() }.into()),
        }
    }

    /// Takes what has come, without waiting: the board's clock does that. True if the reply was in it.
    fn receive(&mut self, wanted: Head, back: &mut [u32]) -> Result<bool, Error> {
        let mut answered = false;
        for byte in self.port.receive()? {
            self.heard = true;
            if let Some((head, words)) = self.decoder.push(byte)
                && (head, words.len()) == (wanted, back.len())
            {
                back.iter_mut().zip(words).for_each(|(slot, word)| *slot = word);
                (answered, self.heard) = (true, false);
            }
        }
        Ok(answered)
    }
}
