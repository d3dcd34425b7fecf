//! What a peripheral's model implements, and all that it can see of the chip.

mod batches;
mod bus_access;
mod clock_limits;
mod clocks;
mod connections;
mod context;
mod peripheral;
mod pin_access;
mod power;
mod signal;
mod ticker;

pub use crate::pins::PinUse;
pub use batches::Room;
pub use bus_access::{BusStep, I2cStep};
pub use clocks::{Bus, ClockBits, Kernel, KernelSource};
pub use connections::{Connections, DmaRequest, Triggers};
pub use context::{Context, Listener};
pub use peripheral::{Peripheral, ResetCause, Version};
pub use power::{Freeze, PowerMode};
pub use signal::{Edge, Signal};
pub use ticker::Ticker;
