//! Opening a session with a chip, and leaving the chip so that the next one can be opened.

use crate::board::{Board, Settings};
use crate::chips::CHIPS;
use crate::connection::HALT_TIMEOUT;
use crate::error::{Error, RigError};
use probe_rs::architecture::arm::FullyQualifiedApAddress;
use probe_rs::config::DebugSequence;
use probe_rs::probe::{Probe, WireProtocol};
use probe_rs::{CoreType, MemoryInterface, Permissions, Session};

const DBGMCU_IDCODE: u64 = 0xe004_2000;
const DBGMCU_CR: u64 = 0xe004_2004;

/// What answered when a session was opened.
#[derive(Clone, Debug)]
pub struct Identity {
    /// The probe's name.
    pub probe: String,
    /// The probe's serial number.
    pub probe_serial: Option<String>,
    /// As in the settings.
    pub chip: String,
    /// `DBGMCU_IDCODE`, which is read if the settings give a device ID.
    pub idcode: Option<u32>,
}

/// A failure that the runner got past by itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Retry {
    /// A plain attach failed, and one under reset did not.
    AttachedUnderReset {
        /// Why the plain one failed.
        failure: Error,
    },
}

impl std::fmt::Display for Retry {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::AttachedUnderReset { failure } => write!(f, "{failure}; it answered under reset"),
        }
    }
}

/// Where a plain attach fails, it tries under reset, and adds the failure to `retried`: a sleeping chip may
/// not answer otherwise.
pub fn attach(
    board: &mut dyn Board,
    settings: &Settings,
    retried: &mut Vec<Retry>,
) -> Result<(Session, Identity), Error> {
    let connect = |probe: Probe, under_reset| {
        let attached = match under_reset {
            true => probe.attach_under_reset_with_registry(&settings.chip, Permissions::new(), &CHIPS),
            false => probe.attach_with_registry(&settings.chip, Permissions::new(), &CHIPS),
        };
        attached.map_err(|source| Error::from(RigError::Attach { chip: settings.chip.clone(), source }))
    };
    let probe = open_probe(board, settings)?;
    let name = probe.get_name();
    let mut session = match connect(probe, settings.under_reset) {
        Err(error) if !settings.under_reset => {
            // After power-up, probe-rs's first attach under reset only switches debugging on.
            let mut under_reset = || open_probe(board, settings).and_then(|probe| connect(probe, true));
            // The first error is the one that tells the cause.
            let Ok(session) = under_reset().or_else(|_| under_reset()) else { return Err(error) };
            retried.push(Retry::AttachedUnderReset { failure: error });
            session
        }
        first => first?,
    };
    let idcode = settings.device_id.map(|id| check_identity(&mut session, &settings.chip, id)).transpose()?;
    keep_sleep_bit(&mut session).map_err(Error::during("setting DBGMCU's sleep bit"))?;
    let (probe_serial, chip) = (board.probe_serial(), settings.chip.clone());
    Ok((session, Identity { probe: name, probe_serial, chip, idcode }))
}

fn open_probe(board: &mut dyn Board, settings: &Settings) -> Result<Probe, Error> {
    let mut probe = board.probe()?;
    probe.select_protocol(WireProtocol::Swd).map_err(Error::during("selecting SWD"))?;
    if let Some(khz) = settings.speed_khz {
        // An ST-Link takes the speed for the protocol that is selected, and rounds it down.
        probe.set_speed(khz).map_err(|source| RigError::SetSpeed { khz, source })?;
    }
    Ok(probe)
}

/// probe-rs sets DBGMCU's sleep bit on attaching, and puts the old value back on leaving, which would shut
/// the next session out of a sleeping chip. It does that only once, so it is made to do it now.
fn keep_sleep_bit(session: &mut Session) -> Result<(), probe_rs::Error> {
    let (target, core) = (session.target(), &session.target().cores[0]);
    // These are the chips for which probe-rs takes its `Stm32Armv7` sequence.
    let restores = target.name.starts_with("STM32")
        && !target.name.starts_with("STM32H7")
        && matches!(core.core_type, CoreType::Armv7m | CoreType::Armv7em);
    let (true, DebugSequence::Arm(sequence), kind) = (restores, target.debug_sequence.clone(), core.core_type) else {
        return Ok(());
    };
    let port = FullyQualifiedApAddress::v1_with_default_dp(0);
    session.core(0)?.halt(HALT_TIMEOUT)?;
    let mut memory = session.get_arm_interface()?.memory_interface(&port)?;
    let control = memory.read_word_32(DBGMCU_CR)?;
    sequence.debug_core_stop(&mut *memory, kind)?;
    Ok(memory.write_word_32(DBGMCU_CR, control | 1)?)
}

/// probe-rs takes the chip's name on trust, and would run one chip's flash algorithm on another.
fn check_identity(session: &mut Session, chip: &str, expected: u16) -> Result<u32, Error> {
    let mut core = session.core(0).map_err(Error::during("reaching the core"))?;
    // Reads can give zeros while the core sleeps.
    core.halt(HALT_TIMEOUT).map_err(Error::during("halting the core"))?;
    let found = core.read_word_32(DBGMCU_IDCODE);
    if let Ok(code) = found
        && code & 0xfff == u32::from(expected)
    {
        return Ok(code);
    }
    // It may be somebody else's board, so it is left running. The first error is the one to report.
    let _ = core.run();
    let found = found.map_err(Error::during("reading the chip's identity"))? & 0xfff;
    Err(RigError::WrongChip { chip: chip.into(), found: found as u16, expected }.into())
}
