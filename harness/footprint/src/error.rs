//! Why an image could not be measured.

const ADVICE: &str = "give the linker's output, not a .bin or .hex file";

/// Why an image could not be measured. Each message is complete: it has no further source to print.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are not a whole ELF file.
    #[error("not a readable ELF file ({cause}); {ADVICE}")]
    Unreadable {
        /// What the parser said.
        cause: object::Error,
    },
    /// An object file, but not ELF.
    #[error("not a readable ELF file (another object format); {ADVICE}")]
    OtherFormat,
    /// The sections' sizes do not fit in 64 bits.
    #[error("not a readable ELF file (its section sizes overflow); {ADVICE}")]
    SizesOverflow,
    /// An ELF file of another kind.
    #[error("not a linked image for a 32-bit Arm core; give the linker's output for the chip")]
    NotAnImage,
}
