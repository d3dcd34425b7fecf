//! Scores detected beats against reference ones.

mod comparison;
mod record;
#[cfg(test)]
mod tests;

pub use comparison::Comparison;
pub use record::LabelledRecord;
