//! The way to the core through probe-rs.

use crate::error::Error;
use probe_rs::architecture::arm::ArmDebugInterface;
use probe_rs::config::MemoryRegion;
use probe_rs::{Core, MemoryInterface, Session};

/// What a case cost the link.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    /// Calls to probe-rs.
    pub calls: u64,
    /// The bytes that they moved.
    pub bytes: u64,
    /// Serial frames that had to be sent again.
    pub resent: u64,
    /// How often the firmware was started.
    pub starts: u64,
}

enum Handle<'a> {
    /// One for the whole case: each new one costs several round trips.
    Core(Core<'a>),
    /// probe-rs lends out its SWO interface only while no core's handle exists, so each access makes its own.
    Session(&'a mut Session),
}

pub struct Access<'a> {
    handle: Handle<'a>,
    pub traffic: &'a mut Traffic,
}

impl<'a> Access<'a> {
    pub fn new(session: &'a mut Session, needs_swo: bool, traffic: &'a mut Traffic) -> Result<Self, Error> {
        let handle = match needs_swo {
            true => Handle::Session(session),
            false => Handle::Core(session.core(0).map_err(Error::during("reaching the core"))?),
        };
        Ok(Self { handle, traffic })
    }

    /// Does `work` on the core. `operation` is for its error, such as "halting the core".
    pub fn with<T>(
        &mut self,
        operation: &'static str,
        work: impl FnOnce(&mut Core) -> Result<T, probe_rs::Error>,
    ) -> Result<T, Error> {
        let done = match &mut self.handle {
            Handle::Core(core) => work(core),
            Handle::Session(session) => session.core(0).and_then(|mut core| work(&mut core)),
        };
        done.map_err(Error::during(operation))
    }

    /// The probe's interface, if this was made with `needs_swo`.
    pub fn interface(&mut self) -> Option<&mut dyn ArmDebugInterface> {
        if let Handle::Session(session) = &mut self.handle { session.get_arm_interface().ok() } else { None }
    }

    pub fn memory_map(&self) -> &[MemoryRegion] {
        match &self.handle {
            Handle::Core(core) => &core.target().memory_map,
            Handle::Session(session) => &session.target().memory_map,
        }
    }

    pub fn count(&mut self, bytes: usize) {
        self.traffic.calls += 1;
        self.traffic.bytes += bytes as u64;
    }

    /// Reads any words.
    pub fn peek(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        self.count(size_of_val(words));
        self.with("reading through the probe", |core| core.read_32(address.into(), words))
    }

    pub fn peek_array<const N: usize>(&mut self, address: u32) -> Result<[u32; N], Error> {
        let mut words = [0; N];
        self.peek(address, &mut words).map(|()| words)
    }

    /// Writes any words.
    pub fn poke(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        self.count(size_of_val(words));
        // A CMSIS-DAP probe would keep the write back until the next read.
        self.with("writing through the probe", |core| core.write_32(address.into(), words).and_then(|()| core.flush()))
    }
}
