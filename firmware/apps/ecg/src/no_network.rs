//! In an image without the network, its calls do nothing.

use heartrig_dsp::ecg::{Packet, Results};

pub const TASKS: &str = "]\n";

pub struct Network;

impl Network {
    pub fn new() -> Self {
        Self
    }

    pub fn restart(&mut self) {}

    pub fn add(&mut self, _: u16, _: Results) {}

    pub fn offer(&mut self, _: &Packet) {}

    pub fn poll(&mut self, _: u32) -> Option<u32> {
        None
    }
}
