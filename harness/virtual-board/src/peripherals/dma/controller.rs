//! What every controller does alike: what its ports reach, and when its streams move an item.

use super::progress::{Direction, Progress};
use crate::error::Access;
use crate::peripherals::interface::{Context, Peripheral, Room, Signal};
use crate::time::NEVER;
use std::ops::Range;

const APB1: Range<u32> = 0x4000_0000..0x4000_8000;
/// With the external memories.
const PERIPHERALS: Range<u32> = 0x4000_0000..0xe000_0000;
const RAM_BASE: u32 = 0x2000_0000;
/// Our estimate for one item from memory to memory.
const COPY_CYCLES: u64 = 4;

pub type Streams = [Progress; 8];

/// One version's registers, which start and stop the streams.
pub trait Registers: Send {
    fn read(&self, offset: u32, streams: &Streams) -> Access<u32>;
    fn write(&mut self, offset: u32, value: u32, streams: &mut Streams) -> Access;
    /// The flags that raise a stream's interrupt.
    fn interrupt_mask(&self, stream: usize) -> u32;
    /// The offset of the register that counts a stream's items.
    fn counter(&self, stream: usize) -> u32;
    /// What the manual calls a stream.
    fn name(&self, stream: usize) -> String;
}

/// What a controller's peripheral port is connected to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Apb1,
    /// Only such a controller can go from memory to memory.
    BusMatrix,
}

pub struct Dma {
    reach: Reach,
    registers: Box<dyn Registers>,
    streams: Streams,
    /// What `registers` last gave for each stream, as this is asked for after every item.
    interrupt_masks: [u32; 8],
    /// When the next item goes from memory to memory.
    next_copy: u64,
    was_clocked: bool,
}

impl Dma {
    pub fn create(reach: Reach, registers: Box<dyn Registers>) -> Box<dyn Peripheral> {
        let streams = Streams::default();
        Box::new(Self { reach, registers, streams, interrupt_masks: [0; 8], next_copy: NEVER, was_clocked: true })
    }

    /// The stream from memory to memory that wins: by priority, then by the lower number.
    fn copying_stream(&self, context: &Context) -> Option<usize> {
        let streams = &self.streams;
        let copying = (0..8).filter(|&n| streams[n].is_active() && streams[n].is_copy);
        copying.rev().max_by_key(|&n| streams[n].priority).filter(|_| context.is_clocked())
    }

    fn schedule_copy(&mut self, context: &Context) {
        self.next_copy = self.copying_stream(context).map_or(NEVER, |_| self.next_copy.min(context.now + COPY_CYCLES));
    }

    /// Gives the items left, or nothing after a transfer error.
    fn move_item(&mut self, index: usize, context: &mut Context) -> Option<u32> {
        let stream = &mut self.streams[index];
        let [peripheral, memory] = stream.addresses();
        let controller = context.own.name;
        let name = || format!("{} of {controller}", self.registers.name(index));
        for (address, is_peripheral_port) in [(peripheral, true), (memory, false)] {
            if let Some(why) = self.reach.obstacle(address, is_peripheral_port, context) {
                stream.fail();
                context.break_rule(format!("{} stopped with a transfer error at {address:#010x}: {why}", name()));
                return None;
            }
            context.check_cached(address, name);
        }
        let mut ends = [(peripheral, stream.peripheral.size), (memory, stream.memory.size)];
        if stream.direction == Direction::ToPeripheral {
            ends.reverse();
        }
        context.send(Signal::DmaTransfer { from: ends[0], to: ends[1] });
        Some(stream.moved())
    }
}

impl Reach {
    /// Why a port gets a bus error at `address`, if it does.
    fn obstacle(self, address: u32, is_peripheral_port: bool, context: &Context) -> Option<String> {
        if let Some((name, _)) = context.datasheet.core_only_ram.as_ref().filter(|(_, ram)| ram.contains(&address)) {
            Some(format!("DMA cannot reach the {name}; move the buffer to the RAM at 0x20000000"))
        } else if self == Reach::Apb1 && is_peripheral_port {
            (!APB1.contains(&address)).then(|| "DMA1's peripheral port reaches only APB1; use DMA2".into())
        } else {
            let is_peripheral = self == Reach::BusMatrix && PERIPHERALS.contains(&address);
            let is_reached = is_peripheral || context.memory.bytes(address, 1).is_some();
            (!is_reached).then(|| "there is no memory at that address".into())
        }
    }
}

impl Peripheral for Dma {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        self.registers.read(offset, &self.streams)
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let were_active = self.streams.each_ref().map(Progress::is_active);
        let result = self.registers.write(offset, value, &mut self.streams);
        for (index, stream) in self.streams.iter().enumerate() {
            self.interrupt_masks[index] = self.registers.interrupt_mask(index);
            if stream.is_active() && !were_active[index] && !stream.is_copy {
                context.send(Signal::DmaStart { stream: index, channel: stream.channel });
            }
        }
        self.schedule_copy(context);
        result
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
        (0..8).map(|index| u32::from(self.streams[index].flags & self.interrupt_masks[index] != 0) << index).sum()
    }

    /// Copies and requests wait while the controller has no clock.
    fn on_clock_change(&mut self, context: &mut Context) {
        if !std::mem::replace(&mut self.was_clocked, context.is_clocked()) && self.was_clocked {
            for (index, stream) in self.streams.iter().enumerate().filter(|(_, each)| each.is_active() && !each.is_copy)
            {
                context.send(Signal::DmaStart { stream: index, channel: stream.channel });
            }
        }
        self.schedule_copy(context);
    }

    fn serve_dma(&mut self, index: usize, channel: u32, context: &mut Context) -> Option<u32> {
        let stream = &self.streams[index];
        let listens = stream.is_active() && stream.channel == channel && !stream.is_copy && context.is_clocked();
        if listens { self.move_item(index, context) } else { None }
    }

    /// Anything but a plain way from that register to RAM goes item by item, and meets its errors there.
    fn dma_room(&self, index: usize, channel: u32, source: u32, context: &Context) -> Option<Room> {
        let stream =
            Some(&self.streams[index]).filter(|each| each.is_active() && each.channel == channel && !each.is_copy)?;
        let is_usable = |address: u32| {
            let datasheet = context.datasheet;
            let is_cached =
                context.data_cache_on && datasheet.cached_ram.as_ref().is_some_and(|ram| ram.contains(&address));
            address.wrapping_sub(RAM_BASE) < datasheet.ram_bytes && !is_cached
        };
        let is_plain = stream.direction == Direction::FromPeripheral
            && (stream.peripheral.first, stream.peripheral.step) == (source, 0)
            && stream.memory_ends().into_iter().all(is_usable);
        let items = if is_plain { stream.unseen_items() } else { 0 };
        Some(Room { items, left: stream.left, ring: stream.count, counter: self.registers.counter(index) })
    }

    fn take_batch(&mut self, index: usize, skipped: u64, items: &[u32], context: &mut Context) {
        let stream = &mut self.streams[index];
        stream.skip(skipped);
        let mask = u32::MAX >> (32 - 8 * stream.peripheral.size);
        let mut place = stream.count - stream.left;
        for item in items {
            context.memory.write(stream.memory.address(place), stream.memory.size, item & mask);
            place = if place + 1 == stream.count { 0 } else { place + 1 };
        }
        stream.skip(items.len() as u64);
    }
}
