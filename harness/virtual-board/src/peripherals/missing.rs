//! Stands in for the models that are still to be written.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal};

pub const VERSION: Version = Version::new("-", |_| Box::new(Missing));

struct Missing;

impl Peripheral for Missing {
    fn read(&mut self, _: u32, _: &mut Context) -> Access<u32> {
        Err(Refusal::Register)
    }

    fn write(&mut self, _: u32, _: u32, _: &mut Context) -> Access {
        Err(Refusal::Register)
    }
}
