//! One DMA stream's registers and counters, after the DMA chapters of RM0090 and RM0410.

use crate::error::{Access, Refusal, forbidden, only};

// CR.
const ENABLE: u32 = 1;
const INTERRUPTS: u32 = 0x1e;
const FLOW_CONTROL: u32 = 1 << 5;
const CIRCULAR: u32 = 1 << 8;
const PERIPHERAL_INCREMENT: u32 = 1 << 9;
const MEMORY_INCREMENT: u32 = 1 << 10;
const FIXED_INCREMENT: u32 = 1 << 15;
const DOUBLE_BUFFER: u32 = 1 << 18;
const SECOND_BUFFER: u32 = 1 << 19;

// FCR.
const USE_FIFO: u32 = 1 << 2;
const FIFO_EMPTY: u32 = 4 << 3;
const FIFO_INTERRUPT: u32 = 1 << 7;

// The flags. Each lies one bit above its interrupt's enable bit in CR.
const ERROR: u32 = 1 << 3;
const HALF: u32 = 1 << 4;
const COMPLETE: u32 = 1 << 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    FromPeripheral,
    ToPeripheral,
    /// From the peripheral port to the memory port, without requests.
    MemoryToMemory,
}

/// The next thing to move: its address on each port, and its size in bytes.
pub struct Item {
    pub peripheral: u32,
    pub memory: u32,
    pub size: u32,
}

#[derive(Default)]
pub struct Stream {
    pub flags: u32,
    control: u32,
    /// What was written to NDTR, and what it reads now.
    count: u32,
    left: u32,
    peripheral: u32,
    memory: [u32; 2],
    fifo: u32,
}

impl Stream {
    pub fn new() -> Self {
        Self { fifo: 1, ..Self::default() }
    }

    pub fn enabled(&self) -> bool {
        self.control & ENABLE != 0
    }

    pub fn direction(&self) -> Direction {
        match (self.control >> 6) & 3 {
            0 => Direction::FromPeripheral,
            1 => Direction::ToPeripheral,
            _ => Direction::MemoryToMemory,
        }
    }

    pub fn channel(&self) -> u32 {
        (self.control >> 25) & 15
    }

    pub fn priority(&self) -> u32 {
        (self.control >> 16) & 3
    }

    pub fn interrupt(&self) -> bool {
        (self.flags >> 1) & self.control & INTERRUPTS != 0
    }

    fn buffer(&self) -> usize {
        usize::from(self.control & (DOUBLE_BUFFER | SECOND_BUFFER) == DOUBLE_BUFFER | SECOND_BUFFER)
    }

    /// The FIFO is not modelled: an item goes straight through, in the peripheral port's size.
    pub fn item(&self) -> Item {
        let size = 1 << ((self.control >> 11) & 3);
        let at = |base: u32, increment: u32| {
            let moved = if self.control & increment == 0 { 0 } else { (self.count - self.left) * size };
            base.wrapping_add(moved) & !(size - 1)
        };
        let memory = at(self.memory[self.buffer()], MEMORY_INCREMENT);
        Item { peripheral: at(self.peripheral, PERIPHERAL_INCREMENT), memory, size }
    }

    /// Counts an item as moved.
    pub fn moved(&mut self) {
        self.left -= 1;
        if self.left == self.count / 2 {
            self.flags |= HALF;
        }
        if self.left == 0 {
            self.flags |= COMPLETE;
            if self.control & CIRCULAR == 0 {
                self.control &= !ENABLE;
            } else {
                self.left = self.count;
                self.control ^= (self.control & DOUBLE_BUFFER) << 1;
            }
        }
    }

    /// A bus error stops the stream.
    pub fn fail(&mut self) {
        self.flags |= ERROR;
        self.control &= !ENABLE;
    }

    pub fn read(&self, offset: u32) -> u32 {
        match offset {
            0x00 => self.control,
            0x04 => self.left,
            0x08 => self.peripheral,
            0x0c => self.memory[0],
            0x10 => self.memory[1],
            _ => self.fifo | FIFO_EMPTY,
        }
    }

    /// `copies` says whether this stream's controller can go from memory to memory.
    pub fn write(&mut self, offset: u32, value: u32, copies: bool) -> Access {
        if self.enabled() {
            return self.write_running(offset, value);
        }
        match offset {
            0x00 => {
                self.control = only(value & 0x1fef_ffff, !(FLOW_CONTROL | FIXED_INCREMENT))? & !ENABLE;
                if value & ENABLE != 0 {
                    return self.start(copies);
                }
            }
            0x04 => (self.count, self.left) = (value & 0xffff, value & 0xffff),
            0x08 => self.peripheral = value,
            0x0c => self.memory[0] = value,
            0x10 => self.memory[1] = value,
            _ => self.fifo = value & (FIFO_INTERRUPT | USE_FIFO | 3),
        }
        Ok(())
    }

    /// A running stream takes only its interrupts' bits, a stop, and the address of an idle buffer.
    fn write_running(&mut self, offset: u32, value: u32) -> Access {
        match offset {
            0x00 => {
                self.control = (self.control & !(ENABLE | INTERRUPTS)) | (value & (ENABLE | INTERRUPTS));
                self.flags |= if self.enabled() { 0 } else { COMPLETE };
            }
            0x0c | 0x10 if self.control & DOUBLE_BUFFER != 0 => {
                let buffer = usize::from(offset == 0x10);
                if buffer == self.buffer() {
                    self.fail();
                    return forbidden(
                        "a DMA stream's buffer was moved while in use; write the address that CT does not select",
                    );
                }
                self.memory[buffer] = value;
            }
            0x14 => self.fifo = (self.fifo & !FIFO_INTERRUPT) | (value & FIFO_INTERRUPT),
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, copies: bool) -> Access {
        let refuse = |rule: &str| forbidden(format!("a DMA stream was enabled {rule}"));
        let field = |shift: u32| (self.control >> shift) & 3;
        let direction = field(6);
        let size = field(11);
        let memory_size = field(13);
        let is_copy = self.direction() == Direction::MemoryToMemory;
        if [direction, size, memory_size].contains(&3) {
            return refuse("with a reserved value, 3, in DIR, PSIZE or MSIZE");
        } else if self.flags != 0 {
            return refuse("with flags left from its last transfer; clear them in LIFCR or HIFCR first");
        } else if self.count == 0 {
            return refuse("with nothing to move; set its NDTR first");
        } else if is_copy && !copies {
            return refuse("from memory to memory on DMA1, which cannot do that; use DMA2");
        } else if is_copy && self.control & (CIRCULAR | DOUBLE_BUFFER) != 0 {
            return refuse("from memory to memory in circular mode, which the manual forbids; clear CIRC and DBM");
        }
        // The hardware forces these bits.
        self.fifo |= if is_copy { USE_FIFO } else { 0 };
        self.control |= if self.control & DOUBLE_BUFFER == 0 { 0 } else { CIRCULAR };
        if self.fifo & USE_FIFO == 0 {
            self.control = (self.control & !(3 << 13)) | (size << 13);
        } else if size != memory_size && self.control & MEMORY_INCREMENT == 0 {
            // Packing shows only where the memory address stands still.
            return Err(Refusal::Bits(3 << 13));
        }
        self.left = self.count;
        self.control |= ENABLE;
        Ok(())
    }
}
