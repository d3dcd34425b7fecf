//! Serves the control block to a host on a serial line.

use crate::frame::{self, Decoder, Head};
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Does for a host on a serial line what the debug port does for one on a probe.
#[derive(Default)]
pub struct SerialServer {
    decoder: Decoder,
}

impl SerialServer {
    /// Takes one received byte. If that completes a request within `block`, sends the reply.
    pub fn receive(&mut self, byte: u8, block: &[AtomicU32], send: impl FnOnce(&[u8])) {
        let Some((head, words)) = self.decoder.push(byte) else { return };
        let (offset, count) = (usize::from(head.offset), usize::from(head.count));
        let Some(span) = block.get(offset..offset + count) else { return };
        let answer = match head.kind {
            frame::READ if count <= frame::MAX_WORDS => span,
            frame::WRITE if count == words.len() => {
                span.iter().zip(words).for_each(|(slot, word)| slot.store(word, Relaxed));
                &[]
            }
            _ => return,
        };
        let head = Head { kind: head.kind + frame::REPLY, ..head };
        send(frame::encode(head, answer.iter().map(|word| word.load(Relaxed)), &mut [0; frame::MAX_BYTES]));
    }
}
