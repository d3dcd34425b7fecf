//! Sealed messages between the device and its peer, under XChaCha20-Poly1305.
//!
//! A nonce is the device's random challenge, the peer's random salt, and the message's number with
//! its direction in the top bit. So none repeats, and no message fits another connection.

use chacha20poly1305::{AeadInPlace, KeyInit, XChaCha20Poly1305, XNonce};

/// What the device sends first.
pub const CHALLENGE_BYTES: usize = 12;
/// What the peer puts before its first message.
pub const SALT_BYTES: usize = 8;
/// What that message says.
pub const HELLO: &[u8] = b"HELLO";
/// A message is its number, the sealed text, and the tag.
pub const SEAL_BYTES: usize = 4 + 16;
const FROM_DEVICE: u32 = 1 << 31;

/// Why a message is not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It was not sealed so, with this key, for this connection and direction.
    Forged,
    /// It is genuine, and no newer than the last.
    Replayed,
}

/// One end of one connection.
pub struct Channel {
    cipher: XChaCha20Poly1305,
    challenge: [u8; CHALLENGE_BYTES],
    salt: [u8; SALT_BYTES],
    direction: u32,
    sent: u32,
    received: u32,
}

impl Channel {
    /// For the device's end, or else the peer's.
    pub fn new(key: &[u8; 32], challenge: [u8; CHALLENGE_BYTES], salt: [u8; SALT_BYTES], is_device: bool) -> Self {
        let direction = if is_device { FROM_DEVICE } else { 0 };
        Self { cipher: XChaCha20Poly1305::new(key.into()), challenge, salt, direction, sent: 0, received: 0 }
    }

    fn nonce(&self, number: u32) -> XNonce {
        self.challenge.into_iter().chain(self.salt).chain(number.to_le_bytes()).collect()
    }

    /// Writes the message for `text` at the start of `room`. None if it does not fit, or has no new number.
    /// The device's message has the number of the one that it answers.
    pub fn seal<'a>(&mut self, text: &[u8], room: &'a mut [u8]) -> Option<&'a [u8]> {
        let next = if self.direction == FROM_DEVICE { self.received } else { self.sent + 1 };
        self.sent = Some(next).filter(|&number| self.sent < number && number < FROM_DEVICE)?;
        let message = room.get_mut(..text.len() + SEAL_BYTES)?;
        let (number, rest) = message.split_first_chunk_mut()?;
        let (body, tag) = rest.split_at_mut(text.len());
        *number = self.sent.to_le_bytes();
        body.copy_from_slice(text);
        tag.copy_from_slice(
            &self.cipher.encrypt_in_place_detached(&self.nonce(self.sent | self.direction), &[], body).ok()?,
        );
        Some(message)
    }

    /// Gives a message's text.
    pub fn open<'a>(&mut self, message: &'a mut [u8]) -> Result<&'a [u8], Refusal> {
        let (number, rest) = message.split_first_chunk_mut().ok_or(Refusal::Forged)?;
        let (body, tag) = rest.split_last_chunk_mut::<16>().ok_or(Refusal::Forged)?;
        let number = Some(u32::from_le_bytes(*number)).filter(|&number| number < FROM_DEVICE).ok_or(Refusal::Forged)?;
        let nonce = self.nonce(number | (self.direction ^ FROM_DEVICE));
        self.cipher.decrypt_in_place_detached(&nonce, &[], body, (&*tag).into()).map_err(|_| Refusal::Forged)?;
        if number <= self.received {
            return Err(Refusal::Replayed);
        }
        self.received = number;
        Ok(body)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_opens_once_whole_and_only_at_the_other_end() {
        let end = |is_device| Channel::new(&[7; 32], [1; 12], [2; 8], is_device);
        let (mut peer, mut device, mut message) = (end(false), end(true), [0; 3 + SEAL_BYTES]);
        peer.seal(b"BAT", &mut message).unwrap();
        for bit in 0..8 * message.len() {
            let mut altered = message;
            altered[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(device.open(&mut altered), Err(Refusal::Forged));
        }
        assert_eq!(peer.open(&mut { message }), Err(Refusal::Forged));
        assert_eq!(device.open(&mut { message }), Ok(&b"BAT"[..]));
        assert_eq!(device.open(&mut { message }), Err(Refusal::Replayed));
        // A second reply would repeat the nonce.
        assert!(device.seal(b"1", &mut message).is_some() && device.seal(b"2", &mut message).is_none());
    }
}
