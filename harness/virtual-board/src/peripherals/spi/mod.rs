//! An SPI, after RM0008, RM0090 and RM0410: a master, or the slave of another SPI on the same chip.

mod buffers;
mod control;
mod crc;
mod dma;
mod lines;

use super::interface::{BusStep, Connections, Context, Peripheral, Version};
use super::pacing::{Countdown, DmaRequests, RX, TX};
use crate::error::{Access, Refusal, unmodelled};
use buffers::Buffer;
use control::{
    BYTE_THRESHOLD, CRC_ENABLE, Control, ENABLE, ERROR_INTERRUPT, Family, MASTER, ODD_RX_DMA, ONE_LINE, RX_INTERRUPT,
    TI_MODE, TX_INTERRUPT,
};
use crc::Crc;
use lines::Frame;

const REGISTERS: &str = "CR1 CR2 SR DR CRCPR RXCRCR TXCRCR I2SCFGR I2SPR";
pub const F1: Version = Version::new(REGISTERS, |_| Spi::create(Family::F1));
pub const F4: Version = Version::new(REGISTERS, |_| Spi::create(Family::F4));
pub const F7: Version = Version::new(REGISTERS, |_| Spi::create(Family::F7));

const CRC_ERROR: u32 = 1 << 4;
const MODE_FAULT: u32 = 1 << 5;
const OVERRUN: u32 = 1 << 6;
const I2S_ENABLE: u32 = 1 << 10;

struct Spi {
    control: Control,
    /// I2SCFGR and I2SPR.
    i2s: [u32; 2],
    tx: Buffer,
    rx: Buffer,
    last_sent: u16,
    last_read: u16,
    frame: Option<Frame>,
    countdown: Countdown,
    crc: Crc,
    /// DMA has brought its last item, so the CRC comes next.
    crc_follows_dma: bool,
    /// SR's error flags, and those for which the first of the two accesses that clear them has been made.
    errors: u32,
    half_cleared: u32,
    dma: DmaRequests,
    /// The items that the receiving stream had left when it was last asked.
    rx_items_left: Option<u32>,
    /// The signal whose pins it watches, and what it drives NSS with.
    watched: Option<&'static str>,
    select_level: Option<bool>,
    has_sent: bool,
}

impl Spi {
    fn create(family: Family) -> Box<dyn Peripheral> {
        let mut crc = Crc::default();
        crc.polynomial = 7;
        Box::new(Self {
            control: Control::new(family),
            i2s: [0, if family == Family::F1 { 0 } else { 2 }],
            tx: Buffer::default(),
            rx: Buffer::default(),
            last_sent: 0,
            last_read: 0,
            frame: None,
            countdown: Countdown::default(),
            crc,
            crc_follows_dma: false,
            errors: 0,
            half_cleared: 0,
            dma: DmaRequests::default(),
            rx_items_left: None,
            watched: None,
            select_level: None,
            has_sent: false,
        })
    }

    /// RXNE.
    fn has_received(&self) -> bool {
        self.rx.len() > usize::from(self.control.has_fifos() && self.control.cr2 & BYTE_THRESHOLD == 0)
    }

    /// TXE.
    fn has_room(&self) -> bool {
        self.tx.len() <= if self.control.has_fifos() { 2 } else { 0 }
    }

    fn status(&self) -> u32 {
        let control = self.control;
        // Without FIFOs, BSY stays low while a master receives on one line.
        let is_hidden = !control.has_fifos() && control.has(MASTER | ONE_LINE) && !control.sends();
        let is_busy = self.frame.is_some() && !is_hidden;
        let levels = if control.has_fifos() { (self.rx.level() << 9) | (self.tx.level() << 11) } else { 0 };
        u32::from(self.has_received())
            | (u32::from(self.has_room()) << 1)
            | self.errors
            | (u32::from(is_busy) << 7)
            | levels
    }

    /// Does what a change has made possible.
    fn proceed(&mut self, context: &mut Context) {
        self.start(false, context);
        for direction in [RX, TX] {
            self.dma.ask(direction, self.needs_dma(direction), context);
        }
    }

    fn write_cr1(&mut self, value: u32) {
        self.errors &= !(self.half_cleared & MODE_FAULT);
        self.half_cleared &= !MODE_FAULT;
        if value & !self.control.cr1 & CRC_ENABLE != 0 {
            self.crc.clear();
        }
        self.control.cr1 = value & if self.errors & MODE_FAULT == 0 { 0xffff } else { 0xffff & !(ENABLE | MASTER) };
    }

    fn check_modelled(&self, context: &Context) -> Access {
        let (control, name) = (self.control, context.own.name);
        let bits = control.frame_bits();
        let feature = match control.has(ENABLE) {
            true if control.cr2 & TI_MODE != 0 => "TI mode".into(),
            true if control.has(CRC_ENABLE) && bits != 8 && bits != control.crc_bits() => {
                format!("a CRC of {} bits on frames of {bits}", control.crc_bits())
            }
            _ => return self.check_clock_source(context),
        };
        unmodelled(format!("the virtual board has no model of {name} with {feature}"))
    }
}

/// The bytes of the FIFO that the access in hand moves.
fn access_bytes(context: &Context) -> usize {
    context.access_bytes.min(2) as usize
}

impl Peripheral for Spi {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => self.control.cr1,
            0x04 => self.control.cr2,
            0x08 => {
                let status = self.status();
                self.errors &= !(self.half_cleared & OVERRUN);
                self.half_cleared = self.errors & MODE_FAULT;
                status
            }
            0x0c => {
                self.half_cleared |= self.errors & OVERRUN;
                let is_odd_end = self.control.cr2 & ODD_RX_DMA != 0 && self.rx_items_left == Some(1);
                let bytes = if is_odd_end { 1 } else { access_bytes(context) };
                if let Some(value) = self.rx.pop(bytes, self.control) {
                    self.last_read = value;
                    self.dma.moved(RX);
                }
                self.last_read.into()
            }
            0x10 => self.crc.polynomial.into(),
            0x14 => self.crc.received.into(),
            0x18 => self.crc.sent.into(),
            0x1c | 0x20 => self.i2s[(offset as usize - 0x1c) / 4],
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        match offset {
            0x08 => self.half_cleared & OVERRUN == 0,
            0x0c => self.rx.len() == 0 && self.errors & OVERRUN == 0,
            _ => true,
        }
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => self.write_cr1(value),
            0x04 => {
                self.control.set_cr2(value);
                self.rx_items_left.take_if(|_| value & (1 << RX) == 0);
            }
            0x08 => {
                self.errors &= value | !CRC_ERROR;
                self.half_cleared |= self.errors & MODE_FAULT;
            }
            0x0c => {
                if self.tx.push(value as u16, access_bytes(context), self.control) {
                    self.dma.moved(TX);
                } else if !self.control.has_fifos() {
                    // The new frame takes the place of the one that was waiting.
                    self.tx.drop_newest();
                    self.tx.push(value as u16, 2, self.control);
                }
            }
            0x10 => self.crc.polynomial = value as u16,
            0x14 | 0x18 => {}
            // The F103's SPIs have no I2S.
            0x1c | 0x20 if self.control.family == Family::F1 => {}
            0x1c => self.i2s[0] = value & 0x1fbf,
            0x20 => self.i2s[1] = value & 0x3ff,
            _ => return Err(Refusal::Register),
        }
        if offset <= 0x04 {
            self.follow_settings(context);
        }
        self.proceed(context);
        match offset {
            0x00 | 0x04 => self.check_modelled(context),
            0x1c if self.i2s[0] & I2S_ENABLE != 0 => {
                unmodelled(format!("the virtual board has no model of {} as an I2S", context.own.name))
            }
            _ => Ok(()),
        }
    }

    fn next_event(&self) -> u64 {
        self.countdown.due()
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        let finished = self.finish(context);
        self.proceed(context);
        finished
    }

    fn interrupts(&self) -> u32 {
        let enables = |bit: u32| self.control.cr2 & bit != 0;
        u32::from(
            (enables(TX_INTERRUPT) && self.has_room())
                || (enables(RX_INTERRUPT) && self.has_received())
                || (enables(ERROR_INTERRUPT) && self.errors != 0),
        )
    }

    fn on_pin_change(&mut self, context: &mut Context) -> Access {
        self.follow_settings(context);
        self.check_clock_source(context)
    }

    fn on_bus(&mut self, sender: &Connections, step: BusStep, context: &mut Context) -> Access {
        let followed = self.follow(sender, step, context);
        self.proceed(context);
        followed
    }

    fn wants_dma(&mut self, request: &str, _: &mut Context) -> bool {
        let direction = DmaRequests::direction(request);
        self.dma.offer(direction, self.needs_dma(direction))
    }

    fn on_dma(&mut self, request: &str, left: Option<u32>, context: &mut Context) -> Access {
        self.follow_dma(DmaRequests::direction(request), left, context);
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        self.countdown.follow_clock(context);
    }
}
