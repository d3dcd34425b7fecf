//! The facts about each chip that do not depend on the driver set.

pub use selected::*;

/// Whether the chip can play a signal into its own ADC.
pub const HAS_DAC: bool = !cfg!(any(feature = "f411", feature = "f103"));

#[cfg(feature = "f767")]
mod selected {
    /// The core's clock after start-up.
    pub const CLOCK_HZ: u32 = 216_000_000;
    /// The board's supply, which is the full scale of its converters.
    pub const REFERENCE_VOLTS: f32 = 3.3;
    /// The chip's part of the link's description.
    pub const DESCRIPTION: &str = "chip=\"STM32F767ZI\"\n";

    /// Hides the flash's wait states. The data cache stays off: all our data is in the DTCM.
    pub fn enable_caches() {
        // SAFETY: nothing else in an image uses the SCB's cache registers.
        unsafe { cortex_m::Peripherals::steal() }.SCB.enable_icache();
    }

    /// Puts the serial line's handler in the vector table.
    #[macro_export]
    macro_rules! serial_vector {
        ($serial:expr) => {
            $crate::vectors!(USART3 => $serial);
        };
    }
}

#[cfg(any(feature = "f407", feature = "f411", feature = "f446"))]
mod selected {
    #[cfg(feature = "f407")]
    const FACTS: (u32, f32, &str) = (168_000_000, 3.0, "chip=\"STM32F407VG\"\n");
    #[cfg(feature = "f411")]
    const FACTS: (u32, f32, &str) = (100_000_000, 3.3, "chip=\"STM32F411RE\"\n");
    #[cfg(feature = "f446")]
    const FACTS: (u32, f32, &str) = (180_000_000, 3.3, "chip=\"STM32F446RE\"\n");

    /// The core's clock after start-up.
    pub const CLOCK_HZ: u32 = FACTS.0;
    /// The board's supply, which is the full scale of its converters.
    pub const REFERENCE_VOLTS: f32 = FACTS.1;
    /// The chip's part of the link's description.
    pub const DESCRIPTION: &str = FACTS.2;

    /// Hides the flash's wait states. The HAL has no call for this, so both driver sets share it.
    pub fn enable_caches() {
        const FLASH_ACR: *mut u32 = 0x4002_3c00_usize as _;
        // SAFETY: sets PRFTEN, ICEN and DCEN (RM0090, FLASH_ACR), which change only the timing.
        unsafe { FLASH_ACR.write_volatile(FLASH_ACR.read_volatile() | 0x700) };
    }

    /// Puts the serial line's handler in the vector table.
    #[macro_export]
    macro_rules! serial_vector {
        ($serial:expr) => {
            $crate::vectors!(USART2 => $serial);
        };
    }
}

#[cfg(feature = "f103")]
mod selected {
    /// The core's clock after start-up.
    pub const CLOCK_HZ: u32 = 72_000_000;
    /// The board's supply, which is the full scale of its converters.
    pub const REFERENCE_VOLTS: f32 = 3.3;
    /// The chip's part of the link's description.
    pub const DESCRIPTION: &str = "chip=\"STM32F103C8\"\n";

    /// Its one buffer, the flash's prefetch, is on from the reset.
    pub fn enable_caches() {}

    /// Puts the serial line's handler in the vector table.
    #[macro_export]
    macro_rules! serial_vector {
        ($serial:expr) => {
            $crate::vectors!(USART1 => $serial);
        };
    }
}

/// Puts handlers in the vector table.
#[macro_export]
macro_rules! vectors {
    ($($name:ident => $body:expr),+) => {$(
        // SAFETY: the name is a slot of the PAC's vector table, and a second one fails to link.
        #[unsafe(no_mangle)]
        extern "C" fn $name() {
            $body
        }
    )+};
}
