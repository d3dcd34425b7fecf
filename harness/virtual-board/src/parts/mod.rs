//! What lies outside the chip. Peripherals reach it through [`Circuit`], and it sees no more of the chip than its pins.

mod ad7389;
mod analog;
mod circuit;
mod declared;
mod external;
mod load;
mod nets;
mod noise;
mod phy;
mod serial;
mod wiring;

pub use analog::DacOutput;
pub use circuit::Circuit;
pub use declared::{DeclaredParts, Level};
pub use external::ExternalParts;
pub use load::Load;
pub use noise::Noise;
pub use serial::{Burst, resample};
pub use wiring::{ConverterWiring, Hse, SerialWiring, Wiring};
