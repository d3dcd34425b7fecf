//! What a firmware image costs in flash and RAM, read from its ELF file.

mod breakdown;
mod dwarf;
mod error;
mod lines;
mod names;
mod sizes;

pub use breakdown::Breakdown;
pub use error::Error;
pub use sizes::Sizes;
