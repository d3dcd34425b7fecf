//! The registers of the F4's and F7's streams, after RM0090 and RM0410. The FIFO holds nothing back: an item goes
//! straight through in the peripheral port's size, which leaves the same bytes in memory as packing does.

use super::controller::{Dma, Reach, Registers, Streams};
use super::progress::{COMPLETE, Direction, HALF, Port, Progress};
use crate::error::{Access, Refusal, forbidden, only};
use crate::peripherals::interface::{Peripheral, Version};

pub const F4_DMA1: Version = Version::new(REGISTERS, |_| create(Reach::Apb1, 8));
pub const F4_DMA2: Version = Version::new(REGISTERS, |_| create(Reach::BusMatrix, 8));
pub const F7_DMA1: Version = Version::new(REGISTERS, |_| create(Reach::Apb1, 16));
pub const F7_DMA2: Version = Version::new(REGISTERS, |_| create(Reach::BusMatrix, 16));

const REGISTERS: &str = "LISR HISR LIFCR HIFCR \
    S0CR S0NDTR S0PAR S0M0AR S0M1AR S0FCR S1CR S1NDTR S1PAR S1M0AR S1M1AR S1FCR \
    S2CR S2NDTR S2PAR S2M0AR S2M1AR S2FCR S3CR S3NDTR S3PAR S3M0AR S3M1AR S3FCR \
    S4CR S4NDTR S4PAR S4M0AR S4M1AR S4FCR S5CR S5NDTR S5PAR S5M0AR S5M1AR S5FCR \
    S6CR S6NDTR S6PAR S6M0AR S6M1AR S6FCR S7CR S7NDTR S7PAR S7M0AR S7M1AR S7FCR";

/// Where the error flags of four streams lie in a status register. The other two follow each.
const FLAG_SHIFTS: [u32; 4] = [3, 9, 19, 25];

// CR.
const ENABLE: u32 = 1;
const INTERRUPTS: u32 = 0x1e;
const FLOW_CONTROL: u32 = 1 << 5;
const CIRCULAR: u32 = 1 << 8;
const PERIPHERAL_INCREMENT: u32 = 1 << 9;
const MEMORY_INCREMENT: u32 = 1 << 10;
const MEMORY_SIZE: u32 = 3 << 13;
const STEP_BY_WORDS: u32 = 1 << 15;
const DOUBLE_BUFFER: u32 = 1 << 18;
const SECOND_BUFFER: u32 = 1 << 19;

// FCR.
const USE_FIFO: u32 = 1 << 2;
const FIFO_EMPTY: u32 = 4 << 3;
const FIFO_INTERRUPT: u32 = 1 << 7;

struct Controller {
    reach: Reach,
    /// The bits of a stream's CR that it has.
    control_bits: u32,
    settings: [Settings; 8],
}

#[derive(Clone, Copy, Default)]
struct Settings {
    /// Without EN and CT, which the stream has.
    control: u32,
    peripheral: u32,
    memory: [u32; 2],
    fifo: u32,
}

fn create(reach: Reach, channels: u32) -> Box<dyn Peripheral> {
    let settings = [Settings { fifo: 1, ..Settings::default() }; 8];
    Dma::create(reach, Box::new(Controller { reach, control_bits: 0x01ef_ffff | ((channels - 1) << 25), settings }))
}

/// The stream and its register at an offset.
fn place(offset: u32) -> Access<(usize, u32)> {
    let offset = offset.checked_sub(0x10).filter(|offset| *offset < 8 * 0x18).ok_or(Refusal::Register)?;
    Ok((offset as usize / 0x18, offset % 0x18))
}

impl Settings {
    fn read(&self, register: u32, stream: &Progress) -> u32 {
        match register {
            // It turns itself off after its last item.
            0x00 => self.control | u32::from(stream.is_active()) | (u32::from(stream.is_in_second_buffer) << 19),
            0x04 => stream.left,
            0x08 => self.peripheral,
            0x0c => self.memory[0],
            0x10 => self.memory[1],
            _ => self.fifo | FIFO_EMPTY,
        }
    }

    fn write_idle(&mut self, register: u32, value: u32, stream: &mut Progress) {
        stream.is_enabled = false;
        match register {
            0x00 => {
                self.control = value & !(ENABLE | SECOND_BUFFER);
                stream.is_in_second_buffer = value & SECOND_BUFFER != 0;
            }
            0x04 => (stream.count, stream.left) = (value & 0xffff, value & 0xffff),
            0x08 => self.peripheral = value,
            0x0c => self.memory[0] = value,
            0x10 => self.memory[1] = value,
            _ => self.fifo = value & (FIFO_INTERRUPT | USE_FIFO | 3),
        }
    }

    /// A running stream takes only its interrupts' bits, a stop, and the address of an idle buffer.
    fn write_running(&mut self, register: u32, value: u32, stream: &mut Progress) -> Access {
        match register {
            0x00 => {
                self.control = (self.control & !INTERRUPTS) | (value & INTERRUPTS);
                stream.is_enabled = value & ENABLE != 0;
                stream.flags |= if stream.is_enabled { 0 } else { COMPLETE };
            }
            0x0c | 0x10 if self.control & DOUBLE_BUFFER != 0 => {
                if (register == 0x10) == stream.is_in_second_buffer {
                    stream.fail();
                    return forbidden(
                        "a DMA stream's buffer was moved while in use; write the address that CT does not select",
                    );
                }
                self.memory[usize::from(register == 0x10)] = value;
                stream.idle_buffer = Some(value);
            }
            0x14 => self.fifo = (self.fifo & !FIFO_INTERRUPT) | (value & FIFO_INTERRUPT),
            _ => {}
        }
        Ok(())
    }

    fn field(&self, shift: u32) -> u32 {
        (self.control >> shift) & 3
    }

    fn check(&self, stream: &Progress, reach: Reach) -> Access {
        let is_copy = self.field(6) == 2;
        let rule = if [6, 11, 13].map(|shift| self.field(shift)).contains(&3) {
            "with a reserved value, 3, in DIR, PSIZE or MSIZE"
        } else if stream.flags & !HALF != 0 {
            "with flags left from its last transfer; clear them in LIFCR or HIFCR first"
        } else if stream.count == 0 {
            "with nothing to move; set its NDTR first"
        } else if is_copy && reach != Reach::BusMatrix {
            "from memory to memory on DMA1, which cannot do that; use DMA2"
        } else if is_copy && self.control & (CIRCULAR | DOUBLE_BUFFER) != 0 {
            "from memory to memory in circular mode, which the manual forbids; clear CIRC and DBM"
        } else {
            return Ok(());
        };
        forbidden(format!("a DMA stream was enabled {rule}"))
    }

    fn start(&mut self, stream: &mut Progress) -> Access {
        let is_copy = self.field(6) == 2;
        // The hardware forces these bits.
        self.fifo |= if is_copy { USE_FIFO } else { 0 };
        self.control |= if self.control & DOUBLE_BUFFER == 0 { 0 } else { CIRCULAR };
        if self.fifo & USE_FIFO == 0 {
            self.control = (self.control & !(MEMORY_SIZE | STEP_BY_WORDS)) | (self.field(11) << 13);
        }
        let has = |bit: u32| self.control & bit != 0;
        let (size, memory_size) = (1 << self.field(11), 1 << self.field(13));
        let step = if has(STEP_BY_WORDS) { 4 } else { size } * u32::from(has(PERIPHERAL_INCREMENT));
        let buffer = usize::from(has(DOUBLE_BUFFER) && stream.is_in_second_buffer);
        // Where the memory's address stands still, the items fill one word of its size again and again.
        let span = if has(MEMORY_INCREMENT) { 0 } else { memory_size };
        *stream = Progress {
            is_enabled: true,
            left: stream.count,
            direction: if self.field(6) == 1 { Direction::ToPeripheral } else { Direction::FromPeripheral },
            is_copy,
            is_circular: has(CIRCULAR),
            priority: self.field(16),
            channel: (self.control >> 25) & 15,
            peripheral: Port { first: self.peripheral, size, step, span: 0 },
            memory: Port { first: self.memory[buffer] & !(memory_size - 1), size, step: size, span },
            idle_buffer: has(DOUBLE_BUFFER).then_some(self.memory[1 - buffer]),
            ..*stream
        };
        let splits_in_place = span != 0 && span < size;
        only(self.control, !(FLOW_CONTROL | if splits_in_place { MEMORY_SIZE | (3 << 11) } else { 0 })).map(drop)
    }
}

impl Registers for Controller {
    fn read(&self, offset: u32, streams: &Streams) -> Access<u32> {
        Ok(match offset {
            0 | 4 => streams[offset as usize..].iter().zip(FLAG_SHIFTS).map(|(each, shift)| each.flags << shift).sum(),
            8 | 12 => 0,
            _ => place(offset).map(|(index, register)| self.settings[index].read(register, &streams[index]))?,
        })
    }

    fn write(&mut self, offset: u32, value: u32, streams: &mut Streams) -> Access {
        if let 8 | 12 = offset {
            let cleared = streams[offset as usize - 8..].iter_mut().zip(FLAG_SHIFTS);
            cleared.for_each(|(stream, shift)| stream.flags &= !(value >> shift));
        }
        if offset < 0x10 {
            return Ok(());
        }
        let (index, register) = place(offset)?;
        let (settings, stream) = (&mut self.settings[index], &mut streams[index]);
        if stream.is_active() {
            return settings.write_running(register, value, stream);
        }
        settings.write_idle(register, if register == 0 { value & self.control_bits } else { value }, stream);
        if register != 0 || value & ENABLE == 0 {
            return Ok(());
        }
        settings.check(stream, self.reach)?;
        settings.start(stream)
    }

    fn interrupt_mask(&self, stream: usize) -> u32 {
        (self.settings[stream].control >> 2) & 7
    }

    fn counter(&self, stream: usize) -> u32 {
        0x14 + 0x18 * stream as u32
    }

    fn name(&self, stream: usize) -> String {
        format!("stream {stream}")
    }
}
