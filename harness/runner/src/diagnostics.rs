//! What can be checked of a board without any firmware.

use crate::connection::HALT_TIMEOUT;
use crate::error::{Error, RigError};
use crate::rig::Rig;
use probe_rs::config::MemoryRegion;
use probe_rs::{Core, MemoryInterface};
use std::time::Duration;

const READS: u32 = 50;
const BLOCK_WORDS: usize = 4096;

/// A probe that could be opened.
#[derive(Clone, Debug)]
pub struct ProbeFacts {
    /// Its name.
    pub name: String,
    /// The target's supply, if the probe can measure it.
    pub volts: Option<f32>,
}

/// A probe's speed, by the board's clock.
#[derive(Clone, Copy, Debug)]
pub struct ProbeSpeed {
    /// The mean time of a read of one word.
    pub latency: Duration,
    /// Bytes a second in a long write.
    pub write_rate: f64,
    /// Bytes a second in a long read.
    pub read_rate: f64,
}

impl Rig {
    /// Opens the probe, without attaching to the chip.
    #[doc(hidden)]
    pub fn check_probe(&mut self) -> Result<ProbeFacts, Error> {
        self.disconnect();
        let facts = self.board.probe().and_then(|mut probe| {
            let volts = probe.get_target_voltage().map_err(Error::during("measuring the target's voltage"))?;
            Ok(ProbeFacts { name: probe.get_name(), volts })
        });
        self.board.release();
        facts
    }

    /// Attaches, which refuses a chip other than the one expected.
    #[doc(hidden)]
    pub fn check_chip(&mut self) -> Result<(), Error> {
        self.attached().map(drop)
    }

    /// Writes a pattern to RAM and reads it back, and times that.
    #[doc(hidden)]
    pub fn check_memory(&mut self) -> Result<ProbeSpeed, Error> {
        let (session, board) = self.attached()?;
        let rams = session.target().memory_map.iter().filter_map(MemoryRegion::as_ram_region);
        let ram = rams.map(|ram| ram.range.clone()).max_by_key(|range| range.end - range.start);
        let ram = ram.ok_or(RigError::NoRam)?;
        let mut core = session.core(0).map_err(Error::during("reaching the core"))?;
        core.reset_and_halt(HALT_TIMEOUT).map_err(Error::during("resetting the chip"))?;

        let words = BLOCK_WORDS.min((ram.end - ram.start) as usize / 4);
        let pattern: Vec<u32> = (0..words).map(|_| fastrand::u32(..)).collect();
        let mut found = vec![0; words];
        let mut time = |work: &mut dyn FnMut(&mut Core) -> Result<(), probe_rs::Error>| {
            let start = board.clock().now();
            work(&mut core).and_then(|()| core.flush()).map_err(Error::during("accessing RAM"))?;
            Ok::<_, Error>(board.clock().now() - start)
        };
        let writing = time(&mut |core| core.write_32(ram.start, &pattern))?;
        let reading = time(&mut |core| core.read_32(ram.start, &mut found))?;
        let latency = time(&mut |core| (0..READS).try_for_each(|_| core.read_word_32(ram.start).map(drop)))? / READS;
        if let Some(word) = found.iter().zip(&pattern).position(|(found, sent)| found != sent) {
            return Err(RigError::RamMismatch { address: ram.start + 4 * word as u64 }.into());
        }
        let rate = |time: Duration| (4 * words) as f64 / time.as_secs_f64();
        Ok(ProbeSpeed { latency, write_rate: rate(writing), read_rate: rate(reading) })
    }
}
