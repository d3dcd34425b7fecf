//! What is wired to a board's analog pins and to its SPI bus.

use std::collections::VecDeque;

/// The default has nothing but an idle front end and a silent AD7389-4.
#[derive(Clone, Debug, Default)]
pub struct Bench {
    /// Volts on the analog input, with their rate. Each holds until the next, and they play round and round.
    pub input: Option<(f64, Vec<f64>)>,
    /// What the AD7389-4's next conversions give on its first three channels.
    pub conversions: VecDeque<[u16; 3]>,
    /// The AD7389-4 is not there.
    pub converter_is_missing: bool,
    /// What the DAC's current source drives.
    pub load: Option<Load>,
}

/// A resistor and a capacitor in series. The source makes 354 µA of each volt at the DAC. PB0 has the
/// voltage times 90, and PB1 the current times 4 kΩ, both about half the supply.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The resistance.
    pub ohms: f64,
    /// The capacitance. Below zero it makes the voltage lead, as an inductance would.
    pub farads: f64,
    /// The current that flows over the current that should.
    pub current_share: f64,
    /// Each channel's RMS noise over its signal's. With 0 not even the ADC adds any.
    pub noise_share: f64,
}
