//! A declared SPI device at work. It takes bytes with their highest bit first, whatever the master's frames are.

use super::devices::SpiDevice;
use std::collections::VecDeque;

pub struct SpiTarget {
    /// Its registers change as they are written.
    pub device: SpiDevice,
    pub is_selected: bool,
    /// The bytes since it was selected, and the latest of them: as many as any answer waits for.
    count: usize,
    heard: VecDeque<u8>,
    /// What is left of the answer under way.
    answer: VecDeque<u8>,
    /// What the first byte asked for, with the next register.
    access: Option<(Direction, u8)>,
    /// The byte that is going out as another comes in, and the bits of those that have passed.
    shifter: u8,
    bits: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Read,
    Write,
}

impl SpiTarget {
    pub fn new(device: &SpiDevice) -> Self {
        let (heard, answer) = Default::default();
        Self { device: device.clone(), is_selected: false, count: 0, heard, answer, access: None, shifter: 0, bits: 0 }
    }

    pub fn select(&mut self, is_selected: bool) {
        if is_selected && !self.is_selected {
            (self.count, self.access, self.bits) = (0, None, 0);
            self.heard.clear();
            self.answer.clear();
            self.shifter = self.next_byte();
        }
        self.is_selected = is_selected;
    }

    /// Takes so many bits, and gives those that go back. A device with nothing to say leaves the line alone.
    pub fn exchange(&mut self, sent: u16, bits: u32) -> Option<u16> {
        if self.device.answers.is_empty() && !self.device.has_registers() {
            return None;
        }
        let mut word = 0;
        for bit in (0..bits).rev() {
            word = (word << 1) | u16::from(self.shifter >> 7);
            self.shifter = (self.shifter << 1) | ((sent >> bit) & 1) as u8;
            self.bits = (self.bits + 1) % 8;
            if self.bits == 0 {
                self.take(self.shifter);
                self.shifter = self.next_byte();
            }
        }
        Some(word)
    }

    fn take(&mut self, byte: u8) {
        let device = &mut self.device;
        if self.count == 0 {
            let has = |bit: Option<u8>| bit.map(|bit| byte & bit != 0);
            let direction = match (has(device.read_bit), has(device.write_bit)) {
                (Some(true), _) | (None, Some(false)) => Some(Direction::Read),
                (_, Some(true)) | (Some(false), None) => Some(Direction::Write),
                _ => None,
            };
            self.access = direction.zip(Some(byte & device.address_mask()));
            if direction == Some(Direction::Read) {
                self.answer.clear();
            }
        } else if let Some((direction, number)) = self.access.filter(|_| self.count > device.skip_bytes.into()) {
            if direction == Direction::Write {
                device.registers.store(number.into(), byte, &device.self_clearing);
            }
            self.access = Some((direction, number.wrapping_add(1) & device.address_mask()));
        }
        self.count += 1;
        self.heard.push_back(byte);
        if device.answers.iter().all(|answer| answer.after.len() < self.heard.len()) {
            self.heard.pop_front();
        }
    }

    fn next_byte(&mut self) -> u8 {
        // With no select pin nothing marks the start of a command, so one may begin wherever no answer is under way.
        let is_anywhere = self.device.select.is_none() && self.answer.is_empty();
        let answers = self.device.answers.iter().filter(|answer| {
            let Some(first) = self.heard.len().checked_sub(answer.after.len()) else { return false };
            (is_anywhere || answer.after.len() == self.count) && self.heard.range(first..).eq(&answer.after)
        });
        if let Some(answer) = answers.max_by_key(|answer| answer.after.len()) {
            self.answer = answer.send.iter().copied().collect();
        }
        self.answer.pop_front().unwrap_or_else(|| match self.access {
            Some((Direction::Read, number)) if self.count > self.device.skip_bytes.into() => {
                self.device.registers.get(number.into())
            }
            _ => 0,
        })
    }
}
