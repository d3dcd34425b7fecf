//! An AD7389-4, after its Linux driver: a command is a write bit, three bits of address and twelve of data.

use crate::error::{Access, forbidden, unmodelled};
use std::collections::VecDeque;

#[derive(Default)]
pub struct Ad7389 {
    is_selected: bool,
    /// CONFIG1 and CONFIG2.
    registers: [u16; 2],
    /// The access under way: its start, its first word, its bits so far, and what it sends.
    selected_at: u64,
    command: u16,
    bits: usize,
    output: [u16; 3],
    converted_at: Option<u64>,
    /// The least and the most cycles between two conversions that gave codes.
    pub gaps: Option<[u64; 2]>,
}

impl Ad7389 {
    /// Takes so many bits from the master, and gives those that go back.
    pub fn exchange(&mut self, sent: u16, bits: u32, spi_mode: u32) -> Access<Option<u16>> {
        if !self.is_selected {
            return Ok(None);
        } else if spi_mode != 2 {
            return forbidden("the AD7389-4 needs SPI mode 2; set CPOL and clear CPHA");
        }
        // Out of reset it has two wires, and ours carries the first two channels.
        let channels = if self.registers[1] >> 8 == 1 { 3 } else { 2 };
        let mut answer = 0;
        for bit in (0..bits).rev() {
            let word = self.output[..channels].get(self.bits / 16).copied().unwrap_or(0);
            answer = (answer << 1) | ((word >> (15 - self.bits % 16)) & 1);
            if self.bits < 16 {
                self.command = (self.command << 1) | ((sent >> bit) & 1);
            }
            self.bits += 1;
        }
        Ok(Some(answer))
    }

    /// A falling select starts a conversion, and a rising one ends the access.
    pub fn select(&mut self, is_selected: bool, conversions: &mut VecDeque<[u16; 3]>, now: u64) -> Access {
        match (std::mem::replace(&mut self.is_selected, is_selected), is_selected) {
            (false, true) => {
                self.selected_at = now;
                self.bits = 0;
                self.command = 0;
                Ok(())
            }
            (true, false) => self.end_access(conversions),
            _ => Ok(()),
        }
    }

    fn end_access(&mut self, conversions: &mut VecDeque<[u16; 3]>) -> Access {
        // The accesses of one word, which configure, leave the codes for the measurement.
        let codes = (self.bits > 16).then(|| conversions.pop_front()).flatten();
        if let (Some(_), Some(before)) = (codes, self.converted_at) {
            let [least, most] = self.gaps.unwrap_or([u64::MAX, 0]);
            let gap = self.selected_at - before;
            self.gaps = Some([least.min(gap), most.max(gap)]);
        }
        self.converted_at = codes.map(|_| self.selected_at);
        self.output = codes.unwrap_or_default();
        let command = self.command;
        match (command >> 12, command & 0xfff) {
            (0, _) | (9, 0) => {}
            (address @ (1 | 2), _) => self.output = [(address << 12) | self.registers[usize::from(address) - 1], 0, 0],
            (10, value) if value & !0x300 == 0 => self.registers[1] = value,
            _ => return unmodelled(format!("the virtual board has no model of the AD7389-4's command {command:#06x}")),
        }
        Ok(())
    }
}
