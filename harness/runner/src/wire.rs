//! The way to the control block's words.

use crate::Error;
use crate::serial::Serial;
use probe_rs::{Core, MemoryInterface, VectorCatchCondition};
use std::time::Duration;

/// An ST-Link can stall for 0.8 s on a WAIT.
pub const HALT_TIMEOUT: Duration = Duration::from_secs(2);

/// The offset in words of a field of the control block.
macro_rules! word {
    ($($field:tt)+) => {
        std::mem::offset_of!(heartrig_link::layout::Control, $($field)+) / 4
    };
}
pub(crate) use word;

/// What carries a case's samples and events. Flashing and resetting always take the probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// The debug probe.
    Probe,
    /// The board's serial port.
    Serial,
}

impl std::fmt::Display for Link {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(if *self == Link::Probe { "probe" } else { "serial" })
    }
}

/// What a case cost the link.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    /// Calls to probe-rs.
    pub calls: u64,
    /// The bytes that they moved.
    pub bytes: u64,
    /// Serial frames that had to be sent again.
    pub resent: u64,
}

/// Makes only aligned 32-bit accesses: probe-rs 0.32 computes wrong addresses for long 16-bit ones
/// on an ST-Link, and a word is what the firmware reads and writes in one piece.
pub struct Wire<'a> {
    pub core: Core<'a>,
    /// Carries the block's words in place of the probe.
    pub serial: Option<Serial<'a>>,
    /// The serial line has failed, and the probe has taken over.
    pub serial_failed: bool,
    block: u32,
    traffic: &'a mut Traffic,
}

impl<'a> Wire<'a> {
    pub fn new(core: Core<'a>, block: u32, traffic: &'a mut Traffic) -> Self {
        Self { core, serial: None, serial_failed: false, block, traffic }
    }

    fn count(&mut self, words: usize) {
        self.traffic.calls += 1;
        self.traffic.bytes += 4 * words as u64;
    }

    /// Resets the chip, and lets it run once the first `stale` words of the block are cleared: RAM
    /// outlasts a reset, so an earlier image's block would pass for this one's.
    pub fn restart(&mut self, stale: usize) -> Result<(), Error> {
        self.traffic.calls += 3;
        self.core.reset_and_halt(HALT_TIMEOUT).map_err(Error::rig("resetting the chip"))?;
        // Stops the core where a fault left it, whatever handler the image has.
        self.core.enable_vector_catch(VectorCatchCondition::HardFault).map_err(Error::rig("catching faults"))?;
        self.poke(self.block, &vec![0; stale])?;
        self.core.run().map_err(Error::rig("starting the core"))
    }

    /// Reads any words through the probe.
    pub fn peek(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        self.count(words.len());
        self.core.read_32(address.into(), words).map_err(Error::rig("reading through the probe"))
    }

    /// Writes any words through the probe.
    pub fn poke(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        self.count(words.len());
        // A CMSIS-DAP probe would keep the write back until the next read.
        let written = self.core.write_32(address.into(), words).and_then(|()| self.core.flush());
        written.map_err(Error::rig("writing through the probe"))
    }

    pub fn address(&self, offset: usize) -> u32 {
        self.block + 4 * offset as u32
    }

    /// Reads the block's words from `offset` on.
    pub fn read(&mut self, offset: usize, words: &mut [u32]) -> Result<(), Error> {
        match &mut self.serial {
            Some(serial) => serial.read(offset, words, &mut self.traffic.resent).inspect_err(|_| self.drop_serial()),
            None => self.peek(self.address(offset), words),
        }
    }

    /// Writes the block's words from `offset` on, in order.
    pub fn write(&mut self, offset: usize, words: &[u32]) -> Result<(), Error> {
        match &mut self.serial {
            Some(serial) => serial.write(offset, words, &mut self.traffic.resent).inspect_err(|_| self.drop_serial()),
            None => self.poke(self.address(offset), words),
        }
    }

    fn drop_serial(&mut self) {
        (self.serial, self.serial_failed) = (None, true);
    }

    pub fn read_array<const N: usize>(&mut self, offset: usize) -> Result<[u32; N], Error> {
        let mut words = [0; N];
        self.read(offset, &mut words).map(|()| words)
    }
}

/// A ring within the block.
#[derive(Clone, Copy, Default)]
pub struct Ring {
    pub offset: usize,
    pub words: usize,
}

impl Ring {
    /// The one or two runs that hold `count` words from the `first` one ever put in.
    fn runs(self, first: u64, count: usize) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
        let start = (first % self.words as u64) as usize;
        let split = count.min(self.words - start);
        [(self.offset + start, 0..split), (self.offset, split..count)].into_iter().filter(|run| !run.1.is_empty())
    }

    pub fn read(self, wire: &mut Wire, first: u64, count: usize) -> Result<Vec<u32>, Error> {
        let mut words = vec![0; count];
        self.runs(first, count).try_for_each(|(offset, part)| wire.read(offset, &mut words[part]))?;
        Ok(words)
    }

    pub fn write(self, wire: &mut Wire, first: u64, words: &[u32]) -> Result<(), Error> {
        self.runs(first, words.len()).try_for_each(|(offset, part)| wire.write(offset, &words[part]))
    }
}
