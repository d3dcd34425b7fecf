//! Power control: the voltage scale, and over-drive.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal, forbidden, only};

pub const F1: Version = Version {
    checks_clock_limits: true,
    ..Version::new("CR CSR", |context| {
        let variant = Variant { ignored: 0xc, modelled: 0x100, ready: 0, scale_mhz: |_, _| 144 };
        Pwr::create(variant, 0, context)
    })
};

/// The F407's VOS is bit 14 alone. The PAC gives all F4s two bits, so the HAL writes bit 15 too.
pub const F4: Version = Version {
    create: |context| {
        let scale_mhz = |scale, _| if scale == 1 { 168 } else { 144 };
        Pwr::create(Variant { ignored: 0x800c, modelled: 0x4100, ready: SCALE_READY, scale_mhz }, 0x4000, context)
    },
    ..F1
};

pub const F7: Version = Version {
    registers: "CR1 CSR1 CR2 CSR2",
    create: |context| {
        let scale_mhz = |scale, over_drive| match (scale, over_drive) {
            (3, _) => 216,
            (2, true) => 180,
            (2, false) => 168,
            _ => 144,
        };
        Pwr::create(Variant { ignored: 0xc, modelled: 0x3_c100, ready: SCALE_READY, scale_mhz }, 0xc000, context)
    },
    ..F1
};

const OVER_DRIVE: u32 = 1 << 16;
const OVER_DRIVE_SWITCH: u32 = 1 << 17;
const SCALE_READY: u32 = 1 << 14;

struct Variant {
    /// The bits of CR that a write drops, and those that it keeps.
    ignored: u32,
    modelled: u32,
    /// The flags of CSR that are always set.
    ready: u32,
    /// The fastest clock for a value of VOS, with or without over-drive.
    scale_mhz: fn(u32, bool) -> u64,
}

struct Pwr {
    variant: Variant,
    control: u32,
}

impl Pwr {
    fn create(variant: Variant, control: u32, context: &mut Context) -> Box<dyn Peripheral> {
        let pwr = Self { variant, control };
        pwr.publish(context);
        Box::new(pwr)
    }

    fn publish(&self, context: &mut Context) {
        let clocks = &mut context.clocks;
        clocks.over_drive = self.control & OVER_DRIVE_SWITCH != 0;
        clocks.voltage_scale_hz = 1_000_000 * (self.variant.scale_mhz)((self.control >> 14) & 3, clocks.over_drive);
    }
}

impl Peripheral for Pwr {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        match offset {
            0 => Ok(self.control),
            // The over-drive's ready flags have the places of their requests.
            4 => Ok(self.variant.ready | (self.control & (OVER_DRIVE | OVER_DRIVE_SWITCH))),
            _ => Err(Refusal::Register),
        }
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0 => {
                let value = only(value & !self.variant.ignored, self.variant.modelled)?;
                if value & OVER_DRIVE_SWITCH != 0 && self.control & OVER_DRIVE == 0 {
                    return forbidden("ODSWEN was set before over-drive was ready; set ODEN and wait for ODRDY");
                }
                self.control = value;
                self.publish(context);
                Ok(())
            }
            // Wake-up pins and the backup regulator; the rest is read-only.
            4 => only(value & 0x300, 0).map(drop),
            _ => Err(Refusal::Register),
        }
    }
}

pub const F411: Version = F7;
pub const F446: Version = F7;
