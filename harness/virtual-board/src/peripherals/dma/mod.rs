//! DMA1 and DMA2 of the F4 and F7: what their ports reach, and when their streams move an item.

mod stream;
#[cfg(test)]
mod tests;

use super::{Access, Master, NEVER, Refusal, Soc, Unit};
use crate::bus::FLASH_BASE;
use crate::model::Family;
use std::ops::Range;
use stream::{Direction, Stream};

const IRQS: [u16; 16] = [11, 12, 13, 14, 15, 16, 17, 47, 56, 57, 58, 59, 60, 68, 69, 70];
/// Where the flags of four streams lie in a status register.
const FLAG_SHIFTS: [u32; 4] = [0, 6, 16, 22];
const APB1: Range<u32> = 0x4000_0000..0x4000_8000;
const PERIPHERALS: Range<u32> = 0x4000_0000..0x6000_0000;
/// Our estimate for one item from memory to memory.
const COPY_CYCLES: u64 = 4;

/// A cell of the manuals' request tables. Controllers count from 0 for DMA1.
#[derive(Clone, Copy)]
pub struct Request {
    pub controller: usize,
    pub stream: usize,
    pub channel: u32,
}

pub struct Dma {
    /// DMA1's eight, then DMA2's.
    streams: [Stream; 16],
    /// Whether any register was written. Until then the interrupt lines cost no time.
    used: bool,
    /// When the next item goes from memory to memory.
    pub next_event: u64,
}

impl Dma {
    pub fn new() -> Self {
        Self { streams: std::array::from_fn(|_| Stream::new()), used: false, next_event: NEVER }
    }

    pub fn reset(&mut self, controller: usize) {
        self.streams[8 * controller..][..8].fill_with(Stream::new);
    }

    #[inline]
    pub fn interrupt_lines(&self, mut set: impl FnMut(u16, bool)) {
        if self.used {
            self.streams.iter().zip(IRQS).for_each(|(stream, irq)| set(irq, stream.interrupt()));
        }
    }

    pub fn read(&self, controller: usize, offset: u32) -> Access<u32> {
        let streams = &self.streams[8 * controller..];
        Ok(match offset {
            0 | 4 => streams[offset as usize..].iter().zip(FLAG_SHIFTS).map(|(s, shift)| s.flags << shift).sum(),
            8 | 12 => 0,
            0x10..0xd0 => streams[(offset as usize - 0x10) / 0x18].read((offset - 0x10) % 0x18),
            _ => return Err(Refusal::Register),
        })
    }
}

impl Soc {
    pub(super) fn write_dma(&mut self, controller: usize, offset: u32, value: u32) -> Access {
        self.dma.used = true;
        let streams = &mut self.dma.streams[8 * controller..];
        match offset {
            0 | 4 => {}
            8 | 12 => {
                for (stream, shift) in streams[offset as usize - 8..].iter_mut().zip(FLAG_SHIFTS) {
                    stream.flags &= !(value >> shift);
                }
            }
            0x10..0xd0 => {
                let register = (offset - 0x10) % 0x18;
                // The F407 has eight channels, so its CHSEL lacks the top bit.
                let value = if register == 0 && self.model.family == Family::F4 { value & !(1 << 28) } else { value };
                streams[(offset as usize - 0x10) / 0x18].write(register, value, controller == 1)?;
            }
            _ => return Err(Refusal::Register),
        }
        self.schedule_dma();
        Ok(())
    }

    /// A peripheral asks for one item. False if no stream serves the request, which the
    /// peripheral then counts as its overrun or underrun.
    pub(super) fn request_dma(&mut self, request: Request) -> bool {
        let index = 8 * request.controller + request.stream;
        let stream = &self.dma.streams[index];
        let listens = stream.channel() == request.channel && stream.direction() != Direction::MemoryToMemory;
        listens && stream.enabled() && self.clocked(Unit::Dma(request.controller)) && self.move_item(index)
    }

    /// The stream from memory to memory that wins: by priority, then by the lower number.
    fn copying_stream(&self) -> Option<usize> {
        let streams = &self.dma.streams;
        let copying = (8..16).filter(|&n| streams[n].enabled() && streams[n].direction() == Direction::MemoryToMemory);
        copying.rev().max_by_key(|&n| streams[n].priority()).filter(|_| self.clocked(Unit::Dma(1)))
    }

    pub(super) fn schedule_dma(&mut self) {
        self.dma.next_event = self.copying_stream().map_or(NEVER, |_| self.dma.next_event.min(self.now + COPY_CYCLES));
    }

    #[inline]
    pub(super) fn dma_event(&mut self) {
        if self.dma.next_event <= self.now {
            self.dma.next_event = NEVER;
            if let Some(index) = self.copying_stream() {
                self.move_item(index);
            }
            self.schedule_dma();
        }
    }

    /// False after a transfer error.
    fn move_item(&mut self, index: usize) -> bool {
        let (item, direction) = (self.dma.streams[index].item(), self.dma.streams[index].direction());
        let name = || format!("stream {} of DMA{}", index % 8, index / 8 + 1);
        for (address, peripheral_port) in [(item.peripheral, true), (item.memory, false)] {
            if let Some(why) = self.out_of_reach(index / 8, address, peripheral_port) {
                self.dma.streams[index].fail();
                self.report(format!("{} stopped with a transfer error at {address:#010x}: {why}", name()));
                return false;
            }
            if self.data_cache_on && self.model.cached.contains(&address) {
                self.check_cached(address, &name());
            }
        }
        // Counted first, as the item may land in this stream's own registers.
        self.dma.streams[index].moved();
        match direction {
            Direction::ToPeripheral => self.carry(item.memory, item.peripheral, item.size as usize),
            _ => self.carry(item.peripheral, item.memory, item.size as usize),
        }
        true
    }

    /// Why a controller's port gets a bus error at `address`, if it does.
    fn out_of_reach(&self, controller: usize, address: u32, peripheral_port: bool) -> Option<String> {
        let (name, core_only) = &self.model.core_only;
        if core_only.contains(&address) {
            Some(format!("DMA cannot reach the {name}; move the buffer to the RAM at 0x20000000"))
        } else if controller == 0 && peripheral_port {
            (!APB1.contains(&address)).then(|| "DMA1's peripheral port reaches only APB1; use DMA2".into())
        } else {
            let reached = self.memory.locate(address).is_some() || (controller == 1 && PERIPHERALS.contains(&address));
            (!reached).then(|| "there is no memory at that address".into())
        }
    }

    /// Moves bytes between two aligned addresses within reach. The firmware chose them, so it
    /// answers for any rule that this breaks.
    fn carry(&mut self, from: u32, to: u32, size: usize) {
        let mut word = [0; 4];
        match self.memory.locate(from & !3) {
            Some((store, at)) => store.read_at(at, &mut word).expect("a store holds whole words"),
            None => word = self.read(from & !3, Master::Core).unwrap_or(0).to_le_bytes(),
        }
        let bytes = &word[from as usize % 4..][..size];
        let in_flash = to.wrapping_sub(FLASH_BASE) < self.model.flash_bytes();
        match self.memory.locate(to).filter(|_| !in_flash) {
            Some((store, at)) => store.write_at(at, bytes).expect("a store holds whole words"),
            None => _ = self.write(to, bytes, Master::Core),
        }
    }
}
