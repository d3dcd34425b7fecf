//! What a program prints through the debug port, read with probe-rs alone.

use probe_rs::architecture::arm::SwoConfig;
use probe_rs::semihosting::SemihostingCommand;
use probe_rs::{BreakpointCause, Core, CoreStatus, Error, HaltReason, Session};
use std::num::NonZeroU32;

/// Answers the semihosting call that the core has halted for, if any, and gives what it writes.
pub fn serve_semihosting(core: &mut Core) -> Result<Vec<u8>, Error> {
    let CoreStatus::Halted(HaltReason::Breakpoint(BreakpointCause::Semihosting(call))) = core.status()? else {
        return Ok(Vec::new());
    };
    let mut bytes = Vec::new();
    match call {
        SemihostingCommand::Open(request) if request.path(core)? == ":tt" => {
            request.respond_with_handle(core, NonZeroU32::MIN)?
        }
        SemihostingCommand::Write(request) if request.file_handle() == 1 => {
            bytes = request.read(core)?;
            request.write_status(core, 0)?
        }
        // probe-rs has answered with an error.
        _ => {}
    }
    core.run().map(|()| bytes)
}

/// The program sets its own end up, with a bit every eight cycles.
pub fn listen_to_itm(session: &mut Session, core_hz: u32) -> Result<(), Error> {
    Ok(session.get_arm_interface()?.enable_swo(&SwoConfig::new(core_hz).set_baud(core_hz / 8))?)
}

/// What was written to the ITM's port 0. The packets are those of the ARMv7-M manual's appendix D4.
pub fn read_itm(session: &mut Session) -> Result<Vec<u8>, Error> {
    let (mut packets, mut bytes) = (session.get_arm_interface()?.read_swo()?.into_iter(), Vec::new());
    while let Some(header) = packets.next() {
        match header {
            1..=3 => bytes.extend(packets.by_ref().take(1 << (header - 1))),
            // No other packet is asked for, so let it spoil the text.
            _ => bytes.push(header),
        }
    }
    Ok(bytes)
}
