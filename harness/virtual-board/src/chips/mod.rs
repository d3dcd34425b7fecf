//! The chips, as data. Each has a table of its own, so that none can inherit another's numbers.

pub mod f103;
pub mod f407;
pub mod f411;
pub mod f446;
pub mod f767;
mod table;

pub use table::{Chip, Instance};
