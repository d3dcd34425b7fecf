//! What a probe must do about the watchdogs of an STM32, and can learn of them.

use crate::access::Access;
use crate::error::{Crash, Error};

// RCC_CSR.
const CLEAR_FLAGS: u32 = 1 << 24;
const INDEPENDENT_FLAG: u32 = 1 << 29;
const WINDOW_FLAG: u32 = 1 << 30;

/// The registers of one family.
#[derive(Clone, Copy)]
pub struct Watchdogs {
    /// RCC_CSR.
    reset_flags: u32,
    /// The register of DBGMCU that has DBG_IWDG_STOP and DBG_WWDG_STOP, and those bits.
    freeze: (u32, u32),
}

impl Watchdogs {
    /// None for a chip whose registers we do not know.
    pub fn of(chip: &str) -> Option<Self> {
        match chip.get(..7)?.to_ascii_uppercase().as_str() {
            "STM32F1" => Some(Self { reset_flags: 0x4002_1024, freeze: (0xe004_2004, 3 << 8) }),
            "STM32F4" | "STM32F7" => Some(Self { reset_flags: 0x4002_3874, freeze: (0xe004_2008, 3 << 11) }),
            _ => None,
        }
    }

    /// Makes them stand still while the core is halted, as it must be for this. Otherwise they would reset a chip that
    /// has been caught at a fault, or is being examined.
    pub fn freeze_in_halts(self, core: &mut Access) -> Result<(), Error> {
        let (address, bits) = self.freeze;
        let [old] = core.peek_array(address)?;
        core.poke(address, &[old | bits])
    }

    /// The flags outlast a reset, so one case's bite would show in the next. This stops LSI, so a reset must follow.
    pub fn forget_resets(self, core: &mut Access) -> Result<(), Error> {
        core.poke(self.reset_flags, &[CLEAR_FLAGS])
    }

    /// What has reset the chip since then.
    pub fn cause_of_reset(self, core: &mut Access) -> Result<Crash, Error> {
        Ok(match core.peek_array::<1>(self.reset_flags)?[0] {
            flags if flags & INDEPENDENT_FLAG != 0 => Crash::IndependentWatchdog,
            flags if flags & WINDOW_FLAG != 0 => Crash::WindowWatchdog,
            _ => Crash::Reset,
        })
    }
}
