//! What lies behind an SPI's DR: a frame each way, or on the F7 a FIFO of four bytes each way.

use super::control::Control;
use std::collections::VecDeque;

const FIFO_BYTES: usize = 4;

/// Without FIFOs it has one entry, for a frame of either size. With them it has an entry for each byte.
#[derive(Default)]
pub struct Buffer(VecDeque<u16>);

impl Buffer {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// FTLVL or FRLVL.
    pub fn level(&self) -> u32 {
        self.len().min(3) as u32
    }

    /// Adds a value of one byte or two, if there is room.
    pub fn push(&mut self, value: u16, bytes: usize, control: Control) -> bool {
        let has_room = if control.has_fifos() { self.len() + bytes <= FIFO_BYTES } else { self.0.is_empty() };
        if has_room && control.has_fifos() {
            self.0.extend(&[value & 0xff, value >> 8][..bytes]);
        } else if has_room {
            self.0.push_back(value);
        }
        has_room
    }

    /// Takes a value of one byte or two, or as much of it as there is.
    pub fn pop(&mut self, bytes: usize, control: Control) -> Option<u16> {
        let low = self.0.pop_front()?;
        let high = if control.has_fifos() && bytes == 2 { self.0.pop_front() } else { None };
        Some(low | (high.unwrap_or(0) << 8))
    }

    pub fn has_frame(&self, control: Control) -> bool {
        self.len() >= if control.has_fifos() { frame_bytes(control) } else { 1 }
    }

    pub fn drop_newest(&mut self) {
        self.0.pop_back();
    }
}

pub fn frame_bytes(control: Control) -> usize {
    control.frame_bits().div_ceil(8) as usize
}
