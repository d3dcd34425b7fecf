//! Why a board stops, and why a model refuses an access.

/// Why the board has stopped its core: the firmware broke a rule of the chip, or cannot be run any further.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StopReason {
    /// The firmware wrote to a peripheral that has no clock.
    #[error(
        "the firmware wrote {register} while the clock of {peripheral} was off; set bit {bit} of {enable_register} first"
    )]
    ClockOff {
        /// Such as `ADC1`.
        peripheral: &'static str,
        /// Such as `ADC1.CR2`.
        register: String,
        /// The register of RCC that has the peripheral's enable bit.
        enable_register: &'static str,
        /// The enable bit's number.
        bit: u32,
    },
    /// The probe or a DMA controller used RAM behind the data cache, while the cache was on.
    #[error(
        "{user} uses a buffer at {address:#010x}, in RAM that the data cache can hide from it; \
         move the buffer to the DTCM, below {cached_from:#010x}"
    )]
    CachedBuffer {
        /// Such as `stream 0 of DMA2`.
        user: String,
        /// The address that was used.
        address: u32,
        /// Where the cached RAM begins.
        cached_from: u32,
    },
    /// The firmware broke another rule of the reference manual, a data sheet or the board.
    #[error("{message}")]
    BrokenRule {
        /// The peripheral that noticed.
        peripheral: &'static str,
        /// The rule, and how to keep it.
        message: String,
    },
    /// The firmware wrote to a peripheral that this chip does not have.
    #[error("the firmware wrote to {address:#010x}, where the {chip} has no peripheral; build it for this chip")]
    NoPeripheral {
        /// Such as `STM32F411RE`.
        chip: &'static str,
        /// The address that was written.
        address: u32,
    },
    /// The core met an instruction that it cannot run, though silicon may.
    #[error(
        "heartrig's virtual processor cannot run the instruction {} at {address:#010x}; that is a limit of heartrig, \
         so run this image on a physical board",
        halfwords(*.encoding)
    )]
    UnknownInstruction {
        /// Where it is.
        address: u32,
        /// A 16-bit instruction, or a 32-bit one with its first halfword in the upper half.
        encoding: u32,
    },
}

/// An encoding as a disassembler shows it. The first halfword of a 32-bit instruction is never zero.
fn halfwords(encoding: u32) -> String {
    match (encoding >> 16, encoding & 0xffff) {
        (0, only) => format!("{only:04x}"),
        (first, second) => format!("{first:04x} {second:04x}"),
    }
}

/// Why a model refuses an access. A broken rule stops the core. The others are gaps, and the run goes on past them.
pub enum Refusal {
    /// The model has no such register.
    Register,
    /// The model lacks what these bits of the register would turn on.
    Bits(u32),
    /// The model does not cover this use, which silicon may allow.
    Unmodelled(String),
    /// The manual forbids this.
    Rule(String),
}

pub type Access<T = ()> = Result<T, Refusal>;

/// Refuses a value with bits set outside `modelled`.
pub fn only(value: u32, modelled: u32) -> Access<u32> {
    if value & !modelled == 0 { Ok(value) } else { Err(Refusal::Bits(value & !modelled)) }
}

/// Refuses what the manual forbids.
pub fn forbidden<T>(message: impl Into<String>) -> Access<T> {
    Err(Refusal::Rule(message.into()))
}

/// Refuses what the model does not cover.
pub fn unmodelled<T>(message: impl Into<String>) -> Access<T> {
    Err(Refusal::Unmodelled(message.into()))
}
