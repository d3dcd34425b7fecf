//! What a peripheral's model implements, and all that it can see of the chip.

mod clocks;
mod connections;
mod context;
mod peripheral;

pub use clocks::{Bus, ClockBits};
pub use connections::{Connections, DmaRequest, PinUse, Triggers};
pub use context::{Context, Signal};
pub use peripheral::{Peripheral, ResetCause, Version};
