//! A DMA controller of the F4 and F7: what its ports reach, and when its streams move an item.

mod stream;

use super::interface::{Context, Peripheral, Signal, Version};
use crate::error::{Access, Refusal};
use crate::time::NEVER;
use std::ops::Range;
use stream::{Direction, Stream};

pub const F1: Version = super::missing::VERSION;
pub const F4_DMA1: Version = Version::new(REGISTERS, |_| Dma::create(Reach::Apb1, 8));
pub const F4_DMA2: Version = Version::new(REGISTERS, |_| Dma::create(Reach::BusMatrix, 8));
pub const F7_DMA1: Version = Version::new(REGISTERS, |_| Dma::create(Reach::Apb1, 16));
pub const F7_DMA2: Version = Version::new(REGISTERS, |_| Dma::create(Reach::BusMatrix, 16));

const REGISTERS: &str = "LISR HISR LIFCR HIFCR \
    S0CR S0NDTR S0PAR S0M0AR S0M1AR S0FCR S1CR S1NDTR S1PAR S1M0AR S1M1AR S1FCR \
    S2CR S2NDTR S2PAR S2M0AR S2M1AR S2FCR S3CR S3NDTR S3PAR S3M0AR S3M1AR S3FCR \
    S4CR S4NDTR S4PAR S4M0AR S4M1AR S4FCR S5CR S5NDTR S5PAR S5M0AR S5M1AR S5FCR \
    S6CR S6NDTR S6PAR S6M0AR S6M1AR S6FCR S7CR S7NDTR S7PAR S7M0AR S7M1AR S7FCR";

/// Where the flags of four streams lie in a status register.
const FLAG_SHIFTS: [u32; 4] = [0, 6, 16, 22];
const APB1: Range<u32> = 0x4000_0000..0x4000_8000;
const PERIPHERALS: Range<u32> = 0x4000_0000..0x6000_0000;
/// Our estimate for one item from memory to memory.
const COPY_CYCLES: u64 = 4;

/// What a controller's peripheral port is connected to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Apb1,
    /// Only such a controller can go from memory to memory.
    BusMatrix,
}

struct Dma {
    reach: Reach,
    /// The bits of CHSEL that it lacks, in their place in a stream's CR.
    missing_channel_bits: u32,
    streams: [Stream; 8],
    /// When the next item goes from memory to memory.
    next_copy: u64,
}

impl Dma {
    fn create(reach: Reach, channels: u32) -> Box<dyn Peripheral> {
        let missing_channel_bits = (15 & !(channels - 1)) << 25;
        let streams = std::array::from_fn(|_| Stream::new());
        Box::new(Self { reach, missing_channel_bits, streams, next_copy: NEVER })
    }

    /// The stream from memory to memory that wins: by priority, then by the lower number.
    fn copying_stream(&self, context: &Context) -> Option<usize> {
        let streams = &self.streams;
        let copying = (0..8).filter(|&n| streams[n].enabled() && streams[n].direction() == Direction::MemoryToMemory);
        copying.rev().max_by_key(|&n| streams[n].priority()).filter(|_| context.is_clocked())
    }

    fn schedule_copy(&mut self, context: &Context) {
        self.next_copy = self.copying_stream(context).map_or(NEVER, |_| self.next_copy.min(context.now + COPY_CYCLES));
    }

    /// False after a transfer error.
    fn move_item(&mut self, index: usize, context: &mut Context) -> bool {
        let item = self.streams[index].item();
        let controller = context.own.name;
        let name = || format!("stream {index} of {controller}");
        for (address, peripheral_port) in [(item.peripheral, true), (item.memory, false)] {
            if let Some(why) = self.out_of_reach(address, peripheral_port, context) {
                self.streams[index].fail();
                context.break_rule(format!("{} stopped with a transfer error at {address:#010x}: {why}", name()));
                return false;
            }
            context.check_cached(address, name);
        }
        let stream = &mut self.streams[index];
        stream.moved();
        let (from, to) = match stream.direction() {
            Direction::ToPeripheral => (item.memory, item.peripheral),
            _ => (item.peripheral, item.memory),
        };
        context.send(Signal::DmaTransfer { from, to, size: item.size as usize });
        true
    }

    /// Why a port gets a bus error at `address`, if it does.
    fn out_of_reach(&self, address: u32, peripheral_port: bool, context: &Context) -> Option<String> {
        if let Some((name, _)) = context.datasheet.core_only_ram.as_ref().filter(|(_, ram)| ram.contains(&address)) {
            Some(format!("DMA cannot reach the {name}; move the buffer to the RAM at 0x20000000"))
        } else if self.reach == Reach::Apb1 && peripheral_port {
            (!APB1.contains(&address)).then(|| "DMA1's peripheral port reaches only APB1; use DMA2".into())
        } else {
            let is_peripheral = self.reach == Reach::BusMatrix && PERIPHERALS.contains(&address);
            let is_reached = is_peripheral || context.memory.bytes(address, 1).is_some();
            (!is_reached).then(|| "there is no memory at that address".into())
        }
    }
}

impl Peripheral for Dma {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        Ok(match offset {
            0 | 4 => self.streams[offset as usize..].iter().zip(FLAG_SHIFTS).map(|(s, shift)| s.flags << shift).sum(),
            8 | 12 => 0,
            0x10..0xd0 => self.streams[(offset as usize - 0x10) / 0x18].read((offset - 0x10) % 0x18),
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0 | 4 => {}
            8 | 12 => {
                for (stream, shift) in self.streams[offset as usize - 8..].iter_mut().zip(FLAG_SHIFTS) {
                    stream.flags &= !(value >> shift);
                }
            }
            0x10..0xd0 => {
                let register = (offset - 0x10) % 0x18;
                let value = if register == 0 { value & !self.missing_channel_bits } else { value };
                let index = (offset as usize - 0x10) / 0x18;
                let stream = &mut self.streams[index];
                let was_enabled = stream.enabled();
                stream.write(register, value, self.reach == Reach::BusMatrix)?;
                if stream.enabled() && !was_enabled {
                    context.send(Signal::DmaStart { stream: index, channel: stream.channel() });
                }
            }
            _ => return Err(Refusal::Register),
        }
        self.schedule_copy(context);
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.next_copy
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        self.next_copy = NEVER;
        if let Some(index) = self.copying_stream(context) {
            self.move_item(index, context);
        }
        self.schedule_copy(context);
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        self.streams.iter().enumerate().map(|(index, stream)| u32::from(stream.interrupt()) << index).sum()
    }

    /// A copy waits while its controller has no clock.
    fn on_clock_change(&mut self, context: &mut Context) {
        self.schedule_copy(context);
    }

    fn serve_dma(&mut self, index: usize, channel: u32, context: &mut Context) -> Option<u32> {
        let stream = &self.streams[index];
        let left = stream.read(4).wrapping_sub(1);
        let listens = stream.channel() == channel && stream.direction() != Direction::MemoryToMemory;
        (listens && stream.enabled() && context.is_clocked() && self.move_item(index, context)).then_some(left)
    }
}
