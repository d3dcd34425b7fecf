//! The registers that the ADCs of an F4 or F7 share, of which only the prescaler is modelled.

use crate::error::{Access, Refusal, only};
use crate::peripherals::interface::{Context, Peripheral, Version};

pub const F4_COMMON: Version = Version {
    size: 0x100,
    ..Version::new("CSR CCR CDR", |context| {
        let mut common = Common { control: 0 };
        common.set_control(0, context);
        Box::new(common)
    })
};

const CCR: u32 = 4;

struct Common {
    control: u32,
}

impl Common {
    fn set_control(&mut self, control: u32, context: &mut Context) {
        self.control = control;
        context.clocks.adc_divider = 2 * u64::from(control >> 16) + 2;
    }
}

impl Peripheral for Common {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        if offset == CCR { Ok(self.control) } else { Err(Refusal::Register) }
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            CCR => only(value, 3 << 16).map(|value| self.set_control(value, context)),
            _ => Err(Refusal::Register),
        }
    }
}
