//! The state that a board shares with its clones and its probes.

use crate::boards::BoardLayout;
use crate::cables::Cables;
use crate::machine::Machine;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Where both are held, the machine is locked first.
pub struct Shared {
    machine: Mutex<Machine>,
    cables: Mutex<Cables>,
}

impl std::fmt::Debug for Shared {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("..")
    }
}

impl Shared {
    pub fn new(spec: &'static BoardLayout) -> Self {
        Self { machine: Mutex::new(Machine::new(spec)), cables: Mutex::new(Cables::new()) }
    }

    pub fn machine(&self) -> MutexGuard<'_, Machine> {
        self.machine.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cables(&self) -> MutexGuard<'_, Cables> {
        self.cables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn now(&self) -> Duration {
        self.machine().time
    }

    pub fn has_probe(&self) -> bool {
        let now = self.now();
        self.cables().faults.probe.is_in(now)
    }
}
