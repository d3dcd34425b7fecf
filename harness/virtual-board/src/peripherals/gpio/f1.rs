//! A GPIO port of the F1, after RM0008. Its alternate functions have no numbers, so each counts as function 0.

use super::lock::Lock;
use super::port::PortIndex;
use crate::error::{Access, Refusal};
use crate::peripherals::interface::{Context, Peripheral, Version};
use crate::pins::Port;

pub const F1: Version = Version {
    checks_clock_limits: true,
    ..Version::new("CRL CRH IDR ODR BSRR BRR LCKR", |context| {
        let index = PortIndex::of(context);
        *index.port(context) = Port::default();
        Box::new(Gpio { index, settings: [0x4444_4444; 2], lock: Lock::default() })
    })
};

struct Gpio {
    index: PortIndex,
    /// CRL and CRH, with four bits for each pin.
    settings: [u32; 2],
    lock: Lock,
}

impl Gpio {
    /// Works out the modes, the output types and the pulls from the settings.
    fn configure(&self, port: &mut Port) {
        *port = Port { output: port.output, ..Port::default() };
        for pin in 0..16 {
            let setting = self.settings[pin / 8] >> (pin % 8 * 4);
            let is_output = setting & 3 != 0;
            let kind = (setting >> 2) & 3;
            port.modes |= if is_output { 1 + kind / 2 } else { 3 * u32::from(kind == 0) } << (2 * pin);
            port.open_drain |= u32::from(is_output && kind & 1 != 0) << pin;
            // The output bit chooses an input's pull.
            port.pulls |= if !is_output && kind == 2 { 2 - ((port.output >> pin) & 1) } else { 0 } << (2 * pin);
        }
    }
}

impl Peripheral for Gpio {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 | 0x04 => self.settings[offset as usize / 4],
            0x08 => self.index.levels(context),
            0x0c => self.index.port(context).output,
            0x10 | 0x14 => 0,
            0x18 => self.lock.read(),
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, context: &Context) -> bool {
        offset != 0x08 || !context.circuit.nets.has_wave(self.index.0, &context.pins)
    }

    fn is_idle_write(&self, offset: u32, value: u32, context: &Context) -> bool {
        match offset {
            0x0c => self.index.has_outputs(value | 0xffff_0000, context),
            0x10 => self.index.has_outputs(value, context),
            0x14 => self.index.has_outputs(value << 16, context),
            _ => false,
        }
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let port = self.index.port(context);
        match offset {
            0x00 | 0x04 => self.lock.guard(&mut self.settings[offset as usize / 4], value, 4, 2 * offset),
            0x08 => {}
            0x0c => port.output = value & 0xffff,
            0x10 => port.set_and_reset(value),
            0x14 => port.set_and_reset(value << 16),
            0x18 => self.lock.write(value),
            _ => return Err(Refusal::Register),
        }
        self.configure(port);
        self.index.written(context)
    }
}
