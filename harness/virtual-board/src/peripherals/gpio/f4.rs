//! A GPIO port of the F4 and F7.

use super::lock::Lock;
use super::port::PortIndex;
use crate::error::{Access, Refusal};
use crate::peripherals::interface::{Context, Peripheral, Version};
use crate::pins::Port;

pub const F4: Version = Version {
    has_byte_lanes: true,
    ..Version::new("MODER OTYPER OSPEEDR PUPDR IDR ODR BSRR LCKR AFRL AFRH", Gpio::create)
};

struct Gpio {
    index: PortIndex,
    speed: u32,
    lock: Lock,
}

impl Gpio {
    /// Ports A and B come out of reset with the debug pins set up.
    fn create(context: &mut Context) -> Box<dyn Peripheral> {
        let index = PortIndex::of(context);
        let (modes, speed, pulls) = match index.0 {
            0 => (0xa800_0000, 0x0c00_0000, 0x6400_0000),
            1 => (0x280, 0xc0, 0x100),
            _ => (0, 0, 0),
        };
        *index.port(context) = Port { modes, pulls, ..Port::default() };
        Box::new(Self { index, speed, lock: Lock::default() })
    }
}

impl Peripheral for Gpio {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let port = self.index.port(context);
        Ok(match offset {
            0x00 => port.modes,
            0x04 => port.open_drain,
            0x08 => self.speed,
            0x0c => port.pulls,
            0x10 => self.index.levels(context),
            0x14 => port.output,
            0x18 => 0,
            0x1c => self.lock.read(),
            0x20 | 0x24 => port.functions[(offset as usize - 0x20) / 4],
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, context: &Context) -> bool {
        offset != 0x10 || !context.circuit.nets.has_wave(self.index.0, &context.pins)
    }

    fn is_idle_write(&self, offset: u32, value: u32, context: &Context) -> bool {
        match offset {
            0x14 => self.index.has_outputs(value | 0xffff_0000, context),
            0x18 => self.index.has_outputs(value, context),
            _ => false,
        }
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let port = self.index.port(context);
        match offset {
            0x00 => self.lock.guard(&mut port.modes, value, 2, 0),
            0x04 => self.lock.guard(&mut port.open_drain, value & 0xffff, 1, 0),
            0x08 => self.lock.guard(&mut self.speed, value, 2, 0),
            0x0c => self.lock.guard(&mut port.pulls, value, 2, 0),
            0x10 => {}
            0x14 => port.output = value & 0xffff,
            0x18 => port.set_and_reset(value),
            0x1c => self.lock.write(value),
            0x20 => self.lock.guard(&mut port.functions[0], value, 4, 0),
            0x24 => self.lock.guard(&mut port.functions[1], value, 4, 8),
            _ => return Err(Refusal::Register),
        }
        self.index.written(context)
    }
}
