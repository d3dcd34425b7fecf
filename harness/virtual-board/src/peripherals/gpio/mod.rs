//! The GPIO ports. Each version keeps its settings in the context's pins, where the rest of the board sees them.

mod f1;
mod f4;
mod lock;
mod port;

pub use f1::F1;
pub use f4::F4;
