//! An SPI's two CRC calculators, and the frames that carry a CRC.

use super::control::Control;

#[derive(Default)]
pub struct Crc {
    pub polynomial: u16,
    pub received: u16,
    pub sent: u16,
    /// The frames of the CRC that have yet to end.
    pub frames_left: u32,
    /// A CRC has been sent since the last data.
    is_closed: bool,
}

impl Crc {
    pub fn clear(&mut self) {
        *self = Self { polynomial: self.polynomial, ..Self::default() };
    }

    /// The next frames are the CRC.
    pub fn close(&mut self, control: Control) {
        self.frames_left = control.crc_bits().div_ceil(control.frame_bits());
    }

    /// The part of a CRC that belongs in the frame in hand.
    pub fn part(&self, crc: u16, control: Control) -> u16 {
        let bits = control.frame_bits();
        ((u32::from(crc) >> (bits * (self.frames_left - 1)).min(16)) & ((1 << bits) - 1)) as u16
    }

    /// Takes both directions of a frame, as they were on the lines. False if it brought a wrong CRC.
    pub fn take(&mut self, sent: Option<u16>, received: Option<u16>, control: Control) -> bool {
        if self.frames_left > 0 {
            let expected = self.part(self.received, control);
            self.frames_left -= 1;
            self.is_closed = true;
            return received.is_none_or(|word| word == expected);
        }
        // Only the F7 starts afresh by itself.
        if self.is_closed && control.has_fifos() {
            self.clear();
        }
        let width = control.crc_bits();
        for (crc, word) in [(&mut self.sent, sent), (&mut self.received, received)] {
            let Some(word) = word else { continue };
            for bit in (0..control.frame_bits()).rev() {
                let feedback = ((*crc >> (width - 1)) ^ (word >> bit)) & 1;
                *crc = ((*crc << 1) ^ (feedback * self.polynomial)) & (u16::MAX >> (16 - width));
            }
        }
        true
    }
}
