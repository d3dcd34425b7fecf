//! Leads each case from the plan through its attempts to its verdict, and the cases side by side.

mod attempts;
mod suite;
mod workers;

pub use suite::Suite;
pub use workers::Observer;
