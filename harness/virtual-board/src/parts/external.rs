//! The parts that a test chooses.

use super::load::Load;
use std::collections::VecDeque;

/// What is wired to a board's analog pins and to its SPI bus. The default has nothing but an idle front end
/// and a silent AD7389-4.
#[derive(Clone, Debug, Default)]
pub struct ExternalParts {
    /// Volts on the analog input, with their rate. Each holds until the next, and they play round and round.
    pub input: Option<(f64, Vec<f64>)>,
    /// What the AD7389-4's next conversions give on its first three channels.
    pub conversions: VecDeque<[u16; 3]>,
    /// The AD7389-4 is not there.
    pub converter_is_missing: bool,
    /// What the DAC's current source drives.
    pub load: Option<Load>,
}
