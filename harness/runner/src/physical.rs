//! A board on a USB probe.

use crate::{Board, Clock, Error, chain};
use probe_rs::probe::Probe;
use probe_rs::probe::list::{Accessibility, Lister};
use std::time::{Duration, Instant};

/// The board on the one probe that is attached.
pub struct PhysicalBoard {
    clock: WallClock,
}

impl Default for PhysicalBoard {
    fn default() -> Self {
        Self { clock: WallClock(Instant::now()) }
    }
}

impl Board for PhysicalBoard {
    fn probe(&mut self) -> Result<Probe, Error> {
        let probes = Lister::new().list_all_with_access();
        let [probe] = &probes[..] else {
            return Err(Error::Rig(match probes.len() {
                0 => "no debug probe is attached; plug in the board's ST-Link, or use a virtual board".into(),
                count => format!("{count} debug probes are attached; unplug all but one"),
            }));
        };
        if probe.accessibility == Accessibility::PermissionDenied {
            return Err(Error::Rig(format!("this user may not open {}; install a udev rule for it", probe.info)));
        }
        probe.info.open().map_err(|error| {
            Error::Rig(format!("cannot open {} ({}); close any debugger that is using it", probe.info, chain(&error)))
        })
    }

    fn serial_port(&mut self) -> Result<String, Error> {
        Err(Error::Rig("this board has no serial port; use --link probe".into()))
    }

    fn clock(&self) -> &dyn Clock {
        &self.clock
    }
}

struct WallClock(Instant);

impl Clock for WallClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    fn wait(&self, time: Duration) -> Result<(), String> {
        std::thread::sleep(time);
        Ok(())
    }
}
