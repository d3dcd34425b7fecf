//! Answers the calls of Arm's "Semihosting for AArch32 and AArch64". The firmware gets a console to write to, and
//! nothing of the host: no file, no command and no input.

use crate::access::Access;
use crate::error::{Error, Exit};
use crate::log::Log;
use std::time::Duration;

const SOURCE: &str = "semihosting";

const OPEN: u32 = 0x01;
const CLOSE: u32 = 0x02;
const WRITEC: u32 = 0x03;
const WRITE0: u32 = 0x04;
const WRITE: u32 = 0x05;
const READ: u32 = 0x06;
const ISERROR: u32 = 0x08;
const ISTTY: u32 = 0x09;
const SEEK: u32 = 0x0a;
const FLEN: u32 = 0x0c;
const CLOCK: u32 = 0x10;
const TIME: u32 = 0x11;
const ERRNO: u32 = 0x13;
const GET_CMDLINE: u32 = 0x15;
const HEAPINFO: u32 = 0x16;
const EXIT: u32 = 0x18;
const EXIT_EXTENDED: u32 = 0x20;

const FAILED: u32 = u32::MAX;
const EACCES: u32 = 13;
/// The two handles. Standard input, output and error are all the console.
const CONSOLE: u32 = 1;
const FEATURES: u32 = 2;
/// The magic number, and both extensions. Without the second one, newlib opens no standard output.
const FEATURE_BYTES: &[u8] = b"SHFB\x03";
/// The most that one call writes.
const LONGEST: u32 = 1 << 16;

/// The host's side of the calls, from one reset to the next.
#[derive(Default)]
pub struct Host {
    /// How much of [`FEATURE_BYTES`] has been read.
    position: usize,
}

impl Host {
    /// Gives the call's result, unless it ends the program. `time` is that since the reset.
    pub fn answer(
        &mut self,
        access: &mut Access,
        [operation, parameter]: [u32; 2],
        time: Duration,
        log: &mut Log,
    ) -> Result<Result<u32, Exit>, Error> {
        let count = match operation {
            OPEN | WRITE | READ => 3,
            SEEK | GET_CMDLINE | EXIT_EXTENDED => 2,
            CLOSE | ISERROR | ISTTY | FLEN | HEAPINFO => 1,
            _ => 0,
        };
        let block = read(access, parameter, 4 * count)?;
        if block.len() < 4 * count as usize {
            return Ok(Ok(FAILED));
        }
        let [a, b, c] = [0, 1, 2].map(|index| block.as_chunks().0.get(index).copied().map_or(0, u32::from_le_bytes));
        Ok(Ok(match (operation, a) {
            (EXIT, _) => return Ok(Err(Exit { reason: parameter, status: None })),
            (EXIT_EXTENDED, _) => return Ok(Err(Exit { reason: a, status: Some(b as i32) })),
            (WRITEC, _) => {
                log.add(SOURCE, &read(access, parameter, 1)?);
                0
            }
            (WRITE0, _) => write_string(access, parameter, log).map(|()| 0)?,
            (WRITE, CONSOLE) => {
                let bytes = read(access, b, c.min(LONGEST))?;
                log.add(SOURCE, &bytes);
                // A caller that is told that nothing was written tries again for ever.
                if bytes.is_empty() && c > 0 { FAILED } else { c - bytes.len() as u32 }
            }
            (OPEN, _) => match &read(access, a, c.min(80))?[..] {
                b":tt" => CONSOLE,
                b":semihosting-features" => {
                    self.position = 0;
                    FEATURES
                }
                name => {
                    let name = String::from_utf8_lossy(name);
                    log.flaw(format!(
                        "the firmware was refused the file {name:?}: semihosting gives it only a console"
                    ));
                    FAILED
                }
            },
            (READ, FEATURES) => {
                let rest = FEATURE_BYTES.get(self.position..).unwrap_or_default();
                let bytes = &rest[..rest.len().min(c as usize)];
                self.position += bytes.len();
                if write(access, b, bytes)? == 0 { c - bytes.len() as u32 } else { c }
            }
            // The input is at its end.
            (READ, CONSOLE) => c,
            (SEEK, FEATURES) => {
                self.position = b as usize;
                0
            }
            (FLEN, FEATURES) => FEATURE_BYTES.len() as u32,
            (CLOSE, CONSOLE | FEATURES) | (FLEN, CONSOLE) | (ISTTY, FEATURES) => 0,
            (ISTTY, CONSOLE) => 1,
            (ISERROR, _) => a >> 31,
            (CLOCK, _) => (time.as_millis() / 10) as u32,
            (TIME, _) => time.as_secs() as u32,
            (ERRNO, _) => EACCES,
            // An empty line, and its length.
            (GET_CMDLINE, _) if b > 0 => write(access, a, &[0])? | write(access, parameter + 4, &[0; 4])?,
            // Zeros leave the heap and the stack where the linker put them.
            (HEAPINFO, _) => write(access, a, &[0; 16])?,
            (WRITE | READ | SEEK | FLEN | CLOSE | ISTTY | GET_CMDLINE, _) => FAILED,
            _ => {
                log.flaw(format!("the semihosting call {operation:#04x} is not served, and was answered with -1"));
                FAILED
            }
        }))
    }
}

fn write_string(access: &mut Access, address: u32, log: &mut Log) -> Result<(), Error> {
    let mut done = 0;
    while done < LONGEST {
        let bytes = read(access, address.saturating_add(done), 64)?;
        let end = bytes.iter().position(|&byte| byte == 0);
        log.add(SOURCE, &bytes[..end.unwrap_or(bytes.len())]);
        if end.is_some() || bytes.is_empty() {
            return Ok(());
        }
        done += bytes.len() as u32;
    }
    log.flaw(format!("a string for SYS_WRITE0 was cut after {LONGEST} bytes"));
    Ok(())
}

/// The bytes from `address` to the end of the memory that it is in. A wild pointer must not pass for a failing probe.
fn room(access: &Access, address: u32, must_be_ram: bool) -> u32 {
    let regions = access.memory_map().iter().filter(|region| region.is_ram() || !must_be_ram);
    let mut end = u64::from(address);
    while let Some(next) = regions.clone().map(|region| region.address_range()).find(|range| range.contains(&end)) {
        end = next.end;
    }
    (end - u64::from(address)) as u32
}

/// The aligned words around some bytes.
fn words_around(access: &mut Access, address: u32, length: usize) -> Result<Vec<u8>, Error> {
    let mut words = vec![0; (address as usize % 4 + length).div_ceil(4)];
    access.peek(address & !3, &mut words)?;
    Ok(words.into_iter().flat_map(u32::to_le_bytes).collect())
}

/// As many of the bytes as exist.
fn read(access: &mut Access, address: u32, length: u32) -> Result<Vec<u8>, Error> {
    match length.min(room(access, address, false)) as usize {
        0 => Ok(Vec::new()),
        length => Ok(words_around(access, address, length)?[address as usize % 4..][..length].into()),
    }
}

/// Gives zero, or [`FAILED`] if that is not RAM.
fn write(access: &mut Access, address: u32, bytes: &[u8]) -> Result<u32, Error> {
    if bytes.len().max(1) > room(access, address, true) as usize {
        return Ok(FAILED);
    }
    let mut all = words_around(access, address, bytes.len().max(1))?;
    all[address as usize % 4..][..bytes.len()].copy_from_slice(bytes);
    access.poke(address & !3, &Vec::from_iter(all.as_chunks().0.iter().copied().map(u32::from_le_bytes))).map(|()| 0)
}
