//! What the converters must give.

use crate::{near, within};

const SUPPLY_MV: u32 = if cfg!(feature = "f407") { 3000 } else { 3300 };

/// The levels on PA0, PA1 and PB0.
pub const LEVELS_MV: [u32; 3] = [1000, 2500, 400];

/// The data sheets' greatest total error of the ADC, in codes.
pub const SLACK: u32 = 5;

pub const fn code(millivolts: u32) -> u32 {
    (millivolts * 4096 + SUPPLY_MV / 2) / SUPPLY_MV
}

pub fn level(what: &str, value: impl Into<u32>, millivolts: u32) {
    near(what, value, code(millivolts), SLACK);
}

/// Checks the lowest and the highest code of each channel, in the results of a scan of these levels.
pub fn scan(codes: &[u16], levels_mv: &[u32]) {
    for (rank, &millivolts) in levels_mv.iter().enumerate() {
        let channel = codes.iter().copied().skip(rank).step_by(levels_mv.len());
        level("a rank's lowest code", channel.clone().min().unwrap(), millivolts);
        level("a rank's highest code", channel.max().unwrap(), millivolts);
    }
}

/// The data sheets' range of the internal reference.
pub fn reference(value: u16) {
    within("the reference", value, code(if cfg!(feature = "f103") { 1160 } else { 1180 }), code(1240));
}

/// The sensor must show a room's temperature, by the data sheets' typical voltage at 25 °C and slope.
pub fn temperature(value: u16) {
    let (at_25_mv, ten_degrees_mv) = if cfg!(feature = "f103") { (1430, 43) } else { (760, 25) };
    near("the temperature sensor", value, code(at_25_mv), code(ten_degrees_mv));
}

/// `is_flagged` converts PA0 with the analog watchdog between two thresholds.
pub fn watchdog(mut is_flagged: impl FnMut(u16, u16) -> bool) {
    let [far_below, below, above, far_above] = [800, 950, 1050, 1200].map(|millivolts| code(millivolts) as u16);
    crate::holds("flagged above the window", is_flagged(far_below, below));
    crate::holds("not flagged inside it", !is_flagged(below, above));
    crate::holds("flagged below it", is_flagged(above, far_above));
}
