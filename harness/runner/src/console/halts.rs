//! A core that has halted by itself, reached through its debug registers.
//!
//! probe-rs gives a core's registers only once its `status` has seen the halt. That reads single bytes, and its `run`
//! then takes a step first, which together would more than double the time of a semihosting call.

use crate::access::Access;
use crate::error::Error;
use crate::liveness::{DHCSR, IS_HALTED};

const DCRSR: u32 = 0xe000_edf4;
const DCRDR: u32 = 0xe000_edf8;

const REGISTER_READY: u32 = 1 << 16;
/// DHCSR's key, and C_DEBUGEN alone.
const RUN: u32 = 0xa05f_0001;
pub const PC: u32 = 15;

pub fn is_halted(access: &mut Access) -> Result<bool, Error> {
    access.peek_array(DHCSR).map(|[status]| status & IS_HALTED != 0)
}

pub fn register(access: &mut Access, number: u32) -> Result<u32, Error> {
    access.poke(DCRSR, &[number])?;
    // The transfer takes a few of the core's cycles, which is far less than an access of the probe.
    match access.peek_array(DHCSR)? {
        [status, _, value] if status & REGISTER_READY != 0 => Ok(value),
        _ => Err(Error::rig("the halted core did not give up its registers")),
    }
}

pub fn set_register(access: &mut Access, number: u32, value: u32) -> Result<(), Error> {
    access.poke(DCRDR, &[value])?;
    access.poke(DCRSR, &[number | (1 << 16)])
}

pub fn resume(access: &mut Access) -> Result<(), Error> {
    access.poke(DHCSR, &[RUN])
}
