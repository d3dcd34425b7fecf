//! A declared I2C device at work.

use super::devices::I2cDevice;

pub struct I2cTarget {
    /// Its registers change as they are written.
    pub device: I2cDevice,
    pointer: u16,
    /// The latest write that had any bytes, up to one more than any answer waits for.
    heard: Vec<u8>,
    /// The bytes since it was last addressed.
    count: usize,
}

impl I2cTarget {
    pub fn new(device: &I2cDevice) -> Self {
        Self { device: device.clone(), pointer: 0, heard: Vec::new(), count: 0 }
    }

    /// It has been addressed.
    pub fn begin(&mut self) {
        self.count = 0;
    }

    pub fn write(&mut self, byte: u8) {
        if self.count == 0 {
            self.heard.clear();
        }
        if self.device.answers.iter().any(|answer| answer.after.len() >= self.heard.len()) {
            self.heard.push(byte);
        }
        if self.count < self.device.pointer_bytes() {
            self.pointer = ((self.pointer << 8) | u16::from(byte)) & self.device.last_register();
        } else {
            let number = self.next_register();
            self.device.registers.store(number, byte, &self.device.self_clearing);
        }
        self.count += 1;
    }

    pub fn read(&mut self) -> u8 {
        let (number, place) = (self.next_register(), self.count);
        self.count += 1;
        let answer = self.device.answers.iter().find(|answer| answer.after == self.heard);
        answer.and_then(|answer| answer.send.get(place).copied()).unwrap_or_else(|| self.device.registers.get(number))
    }

    fn next_register(&mut self) -> u16 {
        let next = self.pointer.wrapping_add(1) & self.device.last_register();
        std::mem::replace(&mut self.pointer, next)
    }
}
