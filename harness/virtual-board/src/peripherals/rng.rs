//! The random number generator, polled. Its numbers are seeded, and go on across resets.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal, forbidden, only};

pub const F4: Version = Version::new("CR SR DR", |_| Box::new(Rng::default()));

const ENABLE: u32 = 1 << 2;

#[derive(Default)]
struct Rng {
    control: u32,
    ready_at: u64,
}

impl Rng {
    /// A number takes 40 periods of the PLL's 48 MHz.
    fn restart(&mut self, context: &Context) {
        self.ready_at = context.moment().after_micros(1);
    }
}

impl Peripheral for Rng {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let is_ready = self.control & ENABLE != 0 && context.now >= self.ready_at;
        Ok(match offset {
            0 => self.control,
            4 => is_ready.into(),
            8 if is_ready => {
                self.restart(context);
                context.circuit.random.next() as u32
            }
            8 => return forbidden("RNG.DR was read with no number in it; wait for DRDY"),
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, context: &Context) -> bool {
        offset != 8 && (self.control & ENABLE == 0 || context.now >= self.ready_at)
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0 => {
                self.control = only(value, ENABLE)?;
                self.restart(context);
            }
            4 => {}
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }
}
