//! What each chip's PWR has.

use super::control::{Layout, Pwr, SCALE_READY};
use crate::peripherals::interface::Version;
use crate::pins::pin;

pub const F1: Version = Version {
    checks_clock_limits: true,
    listens_without_clock: true,
    ..Version::new("CR CSR", |context| Pwr::create(&F103_LAYOUT, context))
};
pub const F4: Version = Version { create: |context| Pwr::create(&F407_LAYOUT, context), ..F1 };
pub const F411: Version = Version { create: |context| Pwr::create(&F411_LAYOUT, context), ..F1 };
pub const F446: Version = Version { create: |context| Pwr::create(&F446_LAYOUT, context), ..F1 };
pub const F7: Version =
    Version { registers: "CR1 CSR1 CR2 CSR2", create: |context| Pwr::create(&F767_LAYOUT, context), ..F1 };

const F103_LAYOUT: Layout = Layout {
    control_after_reset: 0,
    writable: [0x1f3, 0x100, 0, 0],
    ready: 0,
    scale_mhz: [[72; 2]; 4],
    forgiving_scale: None,
    scale_waits_for_pll: false,
    wake_pins: &[(pin("PA0"), 8)],
};

/// Its VOS is bit 14 alone.
const F407_LAYOUT: Layout = Layout {
    control_after_reset: 0x4000,
    writable: [0x43f3, 0x300, 0, 0],
    ready: SCALE_READY,
    scale_mhz: [[144; 2], [168; 2], [0; 2], [0; 2]],
    ..F103_LAYOUT
};

const F411_LAYOUT: Layout = Layout {
    control_after_reset: 0x8000,
    writable: [0x30_eff3, 0x300, 0, 0],
    scale_mhz: [[64; 2], [64; 2], [84; 2], [100; 2]],
    forgiving_scale: Some(2),
    scale_waits_for_pll: true,
    ..F407_LAYOUT
};

const F446_LAYOUT: Layout = Layout {
    control_after_reset: 0xc000,
    writable: [0x3f_eff3, 0x380, 0, 0],
    scale_mhz: [[120; 2], [120; 2], [144, 168], [168, 180]],
    forgiving_scale: None,
    wake_pins: &[(pin("PA0"), 8), (pin("PC13"), 7)],
    ..F411_LAYOUT
};

/// Its last two wake-up pins are on port I, which the package lacks.
const F767_LAYOUT: Layout = Layout {
    writable: [0xf_eff3, 0x300, 0x3f00, 0x3f00],
    scale_mhz: [[144; 2], [144; 2], [168, 180], [180, 216]],
    wake_pins: &[(pin("PA0"), 8), (pin("PA2"), 9), (pin("PC1"), 10), (pin("PC13"), 11)],
    ..F446_LAYOUT
};
