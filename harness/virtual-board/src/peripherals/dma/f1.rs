//! The registers of the F1's channels, after RM0008. A channel serves every request that is wired to it, and cuts or
//! pads an item to the size of its destination.

use super::controller::{Dma, Reach, Registers, Streams};
use super::progress::{Direction, Port, Progress};
use crate::error::{Access, Refusal, forbidden};
use crate::peripherals::interface::Version;

pub const F1: Version = Version::new(
    "ISR IFCR CCR1 CNDTR1 CPAR1 CMAR1 - CCR2 CNDTR2 CPAR2 CMAR2 - CCR3 CNDTR3 CPAR3 CMAR3 - CCR4 CNDTR4 CPAR4 CMAR4 - \
     CCR5 CNDTR5 CPAR5 CMAR5 - CCR6 CNDTR6 CPAR6 CMAR6 - CCR7 CNDTR7 CPAR7 CMAR7",
    |_| Dma::create(Reach::BusMatrix, Box::new(Controller::default())),
);

const CHANNELS: usize = 7;

// CCR.
const ENABLE: u32 = 1;
const FROM_MEMORY: u32 = 1 << 4;
const CIRCULAR: u32 = 1 << 5;
const PERIPHERAL_INCREMENT: u32 = 1 << 6;
const MEMORY_INCREMENT: u32 = 1 << 7;
const COPY: u32 = 1 << 14;

#[derive(Default)]
struct Controller {
    /// The eighth stays as it is.
    settings: [Settings; 8],
}

#[derive(Clone, Copy, Default)]
struct Settings {
    /// Without EN, which the stream has.
    control: u32,
    peripheral: u32,
    memory: u32,
}

/// The channel and its register at an offset.
fn place(offset: u32) -> Access<(usize, u32)> {
    let offset = offset.checked_sub(8).filter(|offset| *offset < CHANNELS as u32 * 0x14).ok_or(Refusal::Register)?;
    Ok((offset as usize / 0x14, offset % 0x14))
}

/// Turns a stream's flags into bits 1 to 3 of a register, where they lie in the opposite order.
fn to_bits(flags: u32) -> u32 {
    flags.reverse_bits() >> 28
}

fn to_flags(bits: u32) -> u32 {
    to_bits(bits & 0xe)
}

impl Settings {
    /// The addresses and the count are taken when the channel is enabled. The other settings act at once.
    fn write_control(&mut self, value: u32, stream: &mut Progress) -> Access {
        self.control = value & 0x7ffe;
        if value & ENABLE != 0 && !stream.is_enabled {
            (stream.peripheral.first, stream.memory.first) = (self.peripheral, self.memory);
            stream.count = stream.left;
        }
        let sizes = [8, 10].map(|shift| (value >> shift) & 3);
        let rule = if sizes.contains(&3) {
            Some("with a reserved value, 3, in PSIZE or MSIZE")
        } else {
            (value & (COPY | CIRCULAR) == COPY | CIRCULAR)
                .then_some("from memory to memory in circular mode, which the manual forbids; clear CIRC")
        };
        stream.is_enabled = value & ENABLE != 0 && rule.is_none();
        let port = |old: Port, size: u32, increment: u32| Port {
            size: 1 << size,
            step: u32::from(value & increment != 0) << size,
            ..old
        };
        stream.peripheral = port(stream.peripheral, sizes[0], PERIPHERAL_INCREMENT);
        stream.memory = port(stream.memory, sizes[1], MEMORY_INCREMENT);
        stream.direction = if value & FROM_MEMORY == 0 { Direction::FromPeripheral } else { Direction::ToPeripheral };
        (stream.is_copy, stream.is_circular) = (value & COPY != 0, value & CIRCULAR != 0);
        stream.priority = (value >> 12) & 3;
        match rule.filter(|_| value & ENABLE != 0) {
            Some(rule) => forbidden(format!("a DMA channel was enabled {rule}")),
            None => Ok(()),
        }
    }
}

impl Registers for Controller {
    fn read(&self, offset: u32, streams: &Streams) -> Access<u32> {
        if offset < 8 {
            let bits = streams.iter().map(|stream| to_bits(stream.flags) | u32::from(stream.flags != 0));
            return Ok(if offset == 0 { bits.rev().fold(0, |word, bits| (word << 4) | bits) } else { 0 });
        }
        let (index, register) = place(offset)?;
        let (settings, stream) = (&self.settings[index], &streams[index]);
        Ok(match register {
            0x00 => settings.control | u32::from(stream.is_enabled),
            0x04 => stream.left,
            0x08 => settings.peripheral,
            0x0c => settings.memory,
            _ => 0,
        })
    }

    fn write(&mut self, offset: u32, value: u32, streams: &mut Streams) -> Access {
        if offset == 4 {
            for (index, stream) in streams.iter_mut().enumerate() {
                let bits = value >> (4 * index);
                stream.flags &= if bits & 1 != 0 { 0 } else { !to_flags(bits) };
            }
        }
        if offset < 8 {
            return Ok(());
        }
        let (index, register) = place(offset)?;
        let (settings, stream) = (&mut self.settings[index], &mut streams[index]);
        match register {
            0x00 => return settings.write_control(value, stream),
            0x04 if !stream.is_enabled => (stream.count, stream.left) = (value & 0xffff, value & 0xffff),
            0x08 => settings.peripheral = value,
            0x0c => settings.memory = value,
            _ => {}
        }
        Ok(())
    }

    fn interrupt_mask(&self, stream: usize) -> u32 {
        to_flags(self.settings[stream].control)
    }

    fn counter(&self, stream: usize) -> u32 {
        0x0c + 0x14 * stream as u32
    }

    fn name(&self, stream: usize) -> String {
        format!("channel {}", stream + 1)
    }
}
