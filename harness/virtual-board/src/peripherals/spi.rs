//! An SPI as a polled master of 16-bit words.

use super::interface::{Context, Peripheral, Version};
use crate::error::{Access, Refusal, forbidden, only, unmodelled};
use crate::time::NEVER;

pub const F4: Version = Version {
    ..Version::new("CR1 CR2 SR DR CRCPR RXCRCR TXCRCR I2SCFGR I2SPR", |_| {
        Box::new(Spi { control: [0; 2], word: None, next_event: NEVER })
    })
};

pub const F1: Version = F4;
pub const F7: Version = F4;

/// CPOL and CPHA.
const MODE: u32 = 3;
const ENABLE: u32 = 1 << 6;
const WIDE: u32 = 1 << 11;
/// MSTR, SSI and SSM.
const MASTER: u32 = (1 << 2) | (3 << 8);

struct Spi {
    control: [u32; 2],
    /// When the word under way will have come, and the word.
    word: Option<(u64, u16)>,
    /// The word's arrival is an event, so that a loop which polls for it ends on time.
    next_event: u64,
}

impl Spi {
    fn exchange(&mut self, sent: u16, context: &mut Context) -> Access {
        let name = context.own.name;
        let control = self.control[0];
        if control & (ENABLE | MASTER | WIDE) != ENABLE | MASTER | WIDE || self.word.is_some() {
            return unmodelled(format!(
                "the virtual board has {name} only as an enabled master that reads each 16-bit word before the next"
            ));
        }
        if ["SCK", "MISO", "MOSI"].iter().any(|signal| context.input_pin(signal).is_none()) {
            return forbidden(format!("{name} sends, but does not have PA5 to PA7; give them function 5"));
        }
        let received = context.circuit.exchange(name, sent, control & MODE)?;
        self.next_event = context.now + 16 * (2 << ((control >> 3) & 7)) * context.bus_divider();
        self.word = Some((self.next_event, received));
        Ok(())
    }
}

impl Peripheral for Spi {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        let has_come = self.word.map(|(at, _)| at <= context.now);
        Ok(match offset {
            0x00 | 0x04 => self.control[offset as usize / 4],
            // RXNE, TXE and BSY.
            0x08 => 2 | has_come.map_or(0, |has_come| if has_come { 1 } else { 1 << 7 }),
            0x0c => self.word.take_if(|_| has_come == Some(true)).map_or(0, |(_, word)| word.into()),
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        offset != 0x0c
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => self.control[0] = only(value & 0xffff, 0x7f | MASTER | WIDE)?,
            0x04 => self.control[1] = only(value & 0xffff, 1 << 2)?,
            0x0c => return self.exchange(value as u16, context),
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.next_event
    }

    fn on_event(&mut self, _: &mut Context) -> Access {
        self.next_event = NEVER;
        Ok(())
    }
}
