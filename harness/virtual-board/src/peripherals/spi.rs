//! SPI1 of the F407 as a polled master of 16-bit words, and an AD7389-4 on it with its select on PE7.

use super::{Access, NEVER, Refusal, Soc, gpio::Mode, only};
use crate::model::Pin;

pub const SELECT: Pin = Pin(4, 7);

const PHASE: u32 = 1;
const POLARITY: u32 = 1 << 1;
const ENABLE: u32 = 1 << 6;
const WIDE: u32 = 1 << 11;
/// MSTR, SSI and SSM.
const MASTER: u32 = (1 << 2) | (3 << 8);

#[derive(Default)]
pub struct Spi {
    control: [u32; 2],
    /// When the word under way will have come, and the word.
    word: Option<(u64, u16)>,
}

impl Spi {
    pub fn next_event(&self, now: u64) -> u64 {
        self.word.map(|(at, _)| at).filter(|&at| at > now).unwrap_or(NEVER)
    }
}

/// After its Linux driver: a command is a write bit, three bits of address and twelve of data.
#[derive(Default)]
pub struct Converter {
    is_selected: bool,
    /// CONFIG1 and CONFIG2.
    registers: [u16; 2],
    /// The access under way: its start, its first word, its words so far, and what it sends.
    selected_at: u64,
    command: u16,
    words: usize,
    output: [u16; 3],
    converted_at: Option<u64>,
    /// The least and the most cycles between two conversions of the bench's codes.
    pub gaps: Option<(u64, u64)>,
}

impl Soc {
    pub(super) fn read_spi(&mut self, offset: u32) -> Access<u32> {
        let has_come = self.spi.word.map(|(at, _)| at <= self.now);
        Ok(match offset {
            0x00 | 0x04 => self.spi.control[offset as usize / 4],
            // RXNE, TXE and BSY.
            0x08 => 2 | has_come.map_or(0, |has_come| if has_come { 1 } else { 1 << 7 }),
            0x0c => self.spi.word.take_if(|_| has_come == Some(true)).map_or(0, |(_, word)| word.into()),
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn write_spi(&mut self, offset: u32, value: u32) -> Access {
        match offset {
            0x00 => self.spi.control[0] = only(value & 0xffff, 0x7f | MASTER | WIDE)?,
            0x04 => self.spi.control[1] = only(value & 0xffff, 1 << 2)?,
            0x0c => return self.exchange(value as u16),
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn exchange(&mut self, sent: u16) -> Access {
        let (control, rule) = (self.spi.control[0], |text: &str| Err(Refusal::Rule(text.into())));
        if control & (ENABLE | MASTER | WIDE) != ENABLE | MASTER | WIDE || self.spi.word.is_some() {
            return rule(
                "the virtual board has SPI1 only as an enabled master that reads each 16-bit word before the next",
            );
        } else if (5..8).any(|pin| self.pin_mode(Pin(0, pin)) != Mode::Function(5)) {
            return rule("SPI1 sends, but does not have PA5 to PA7; give them function 5");
        } else if self.outside.converter.is_selected && control & (POLARITY | PHASE) != POLARITY {
            return rule("the AD7389-4 needs SPI mode 2; set CPOL and clear CPHA");
        }
        let (converter, mut received) = (&mut self.outside.converter, 0);
        if converter.is_selected {
            // Out of reset it has two wires, and ours carries the first two channels.
            let channels = if converter.registers[1] >> 8 == 1 { 3 } else { 2 };
            received = converter.output[..channels].get(converter.words).copied().unwrap_or(0);
            converter.command = if converter.words == 0 { sent } else { converter.command };
            converter.words += 1;
        }
        self.spi.word = Some((self.now + 16 * (2 << ((control >> 3) & 7)) * self.rcc.apb_divider(1), received));
        Ok(())
    }

    /// A falling select starts a conversion, and a rising one ends the access.
    pub(super) fn follow_select(&mut self) -> Access {
        let is_selected = self.driven_low(SELECT) && !self.outside.bench.converter_is_missing;
        let converter = &mut self.outside.converter;
        match (std::mem::replace(&mut converter.is_selected, is_selected), is_selected) {
            (false, true) => (converter.selected_at, converter.words, converter.command) = (self.now, 0, 0),
            (true, false) => return self.end_access(),
            _ => {}
        }
        Ok(())
    }

    fn end_access(&mut self) -> Access {
        let converter = &mut self.outside.converter;
        // The accesses of one word, which configure, leave the bench's codes for the measurement.
        let codes = (converter.words > 1).then(|| self.outside.bench.conversions.pop_front()).flatten();
        if let (Some(_), Some(before)) = (codes, converter.converted_at) {
            let ((least, most), gap) = (converter.gaps.unwrap_or((u64::MAX, 0)), converter.selected_at - before);
            converter.gaps = Some((least.min(gap), most.max(gap)));
        }
        (converter.converted_at, converter.output) = (codes.map(|_| converter.selected_at), codes.unwrap_or_default());
        match (converter.command >> 12, converter.command & 0xfff) {
            (0, _) | (9, 0) => {}
            (address @ (1 | 2), _) => {
                converter.output = [(address << 12) | converter.registers[usize::from(address) - 1], 0, 0]
            }
            (10, value) if value & !0x300 == 0 => converter.registers[1] = value,
            _ => {
                let command = converter.command;
                return Err(Refusal::Rule(format!(
                    "the virtual board has no model of the AD7389-4's command {command:#06x}"
                )));
            }
        }
        Ok(())
    }
}
