//! Finds out why a case stopped, through the probe alone.

use crate::wire::{HALT_TIMEOUT, Wire, word};
use crate::{Error, Image, flash, symbols};
use heartrig_link::layout::{MAGIC, MESSAGE_WORDS};
use std::time::Duration;

/// What the runner saw.
pub enum Symptom {
    /// The control block never appeared.
    NeverStarted,
    /// The firmware's checksum of itself is not the file's.
    OtherImage { found: u32, expected: u32 },
    /// The block shows a panic, or no longer this `token`.
    LostRun { token: u32 },
    /// No progress for a while, after so many samples.
    Stalled { sample: u64, waited: Duration },
    /// The block holds something impossible.
    Breach(String),
    /// The board's clock refused to go on.
    BrokenRule(String),
}

/// Halts the core, and gives the case's error. If that fails, the rig's error stands instead.
pub fn examine(wire: &mut Wire, image: &Image, symptom: Symptom) -> Result<Error, Error> {
    let was_halted = wire.core.core_halted().map_err(Error::rig("reading the core's state"))?;
    let pc = wire.core.halt(HALT_TIMEOUT).map_err(Error::rig("halting the core"))?.pc as u32;

    // Any symptom can come from another image, whose addresses would mean nothing to us.
    if let Some(address) = flash::first_difference(&mut wire.core, image)? {
        let checksums = match symptom {
            Symptom::OtherImage { found, expected } => {
                format!(" (its checksum is {found:#010x}, the file's {expected:#010x})")
            }
            _ => String::new(),
        };
        return Ok(Error::Rig(format!(
            "the board runs a stale image{checksums}: its flash differs from {} at {address:#010x}; flash that file",
            image.path().display()
        )));
    }

    let mut status = [0; 6];
    wire.peek(wire.address(word!(header.magic)), &mut status)?;
    let [magic, found_token, _, _, _, panicked] = status;
    let cause = match symptom {
        Symptom::BrokenRule(rule) => rule,
        _ if panicked == 1 => {
            let mut words = [0; MESSAGE_WORDS];
            wire.peek(wire.address(word!(message)), &mut words)?;
            let bytes: Vec<u8> =
                words.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).collect();
            format!("the firmware panicked: {}", String::from_utf8_lossy(&bytes))
        }
        _ if was_halted => "the firmware hit a fault or a breakpoint".into(),
        Symptom::NeverStarted => "the firmware hangs in start-up: it never opened the link".into(),
        Symptom::OtherImage { .. } => "the firmware gives a wrong checksum of its own flash".into(),
        Symptom::LostRun { token } if magic == MAGIC && found_token == token => {
            return Ok(Error::Rig("the probe read wrong data from the running chip".into()));
        }
        Symptom::LostRun { .. } => "the firmware restarted or overwrote its control block".into(),
        Symptom::Stalled { sample, waited } => {
            format!("the firmware hangs: no progress for {} ms after {sample} samples", waited.as_millis())
        }
        Symptom::Breach(breach) => format!("the firmware breaks the link's rules: {breach}"),
    };
    let place = symbols::locate(image.elf(), pc).join("\n    in ");
    Ok(Error::Firmware(format!("{cause}\n    in {place}")))
}
