//! The probe's receiver on the SWO pin, which is a UART.

use crate::parts::resample;
use heartrig_processor::TraceByte;

/// The size of the buffer that probe-rs asks an ST-Link for. What comes while it is full is lost.
const BUFFER_BYTES: usize = 4096;

pub struct SwoReceiver {
    baud: u32,
    pub buffer: Vec<u8>,
}

impl SwoReceiver {
    pub fn new(baud: u32) -> Self {
        Self { baud, buffer: Vec::new() }
    }

    /// The pin's speed follows the core's clock, so a change of that garbles the bytes.
    pub fn hear(&mut self, sent: &[TraceByte], core_hz: u64) {
        let heard = sent.iter().map(|byte| {
            resample(u32::from(byte.value) | !0xff, (core_hz / u64::from(byte.bit_cycles)) as u32, self.baud) as u8
        });
        self.buffer.extend(heard.take(BUFFER_BYTES - self.buffer.len()));
    }
}
