//! Takes requests for DMA to their streams, and carries out what those move.

use super::{Master, Soc};
use crate::error::StopReason;

/// More than a FIFO or the burst of a timer takes at one instant.
const MOST_NESTED_TRANSFERS: u32 = 64;

impl Soc {
    pub(super) fn request_dma(&mut self, sender: usize, signal: &str) {
        let requests = self.slots[sender].row.connections.dma.iter().enumerate();
        let left = requests.filter(|(_, request)| request.signal == signal).find_map(|(place, request)| {
            self.serve_dma(self.slots[sender].controllers[place], request.stream, request.channel)
        });
        self.notify(sender, |model, context| model.on_dma(signal, left, context));
    }

    /// Serves the requests that stood before this stream started.
    pub(super) fn offer_dma(&mut self, controller: usize, stream: usize, channel: u32) {
        for index in 0..self.slots.len() {
            for (place, request) in self.slots[index].row.connections.dma.iter().enumerate() {
                if (self.slots[index].controllers[place], request.stream, request.channel)
                    == (controller, stream, channel)
                    && self.is_clocked(index)
                    && self.call(index, |model, context| model.wants_dma(request.signal, context))
                {
                    self.request_dma(index, request.signal);
                }
            }
        }
    }

    pub(super) fn serve_dma(&mut self, controller: usize, stream: usize, channel: u32) -> Option<u32> {
        self.call(controller, |model, context| model.serve_dma(stream, channel, context))
    }

    /// The firmware chose the addresses, so it answers for any rule that this breaks.
    pub(super) fn transfer(&mut self, sender: usize, (from, from_size): (u32, u32), (to, to_size): (u32, u32)) {
        let controller = self.slots[sender].row.connections.name;
        // A stream that feeds its own request would run for ever, and on silicon it would only fill the bus.
        if self.transfer_depth == MOST_NESTED_TRANSFERS {
            let text = "the virtual board has no model of a DMA stream whose items ask for more without end";
            return self.context.notice(controller, true, text.into());
        }
        self.transfer_depth += 1;
        let word = self.context.memory.read(from & !3, 4).or_else(|| self.read(from & !3, from_size, Master::Core));
        let value = (word.unwrap_or(0) >> (from % 4 * 8)) & (u32::MAX >> (32 - 8 * from_size));
        let written = self.context.memory.write(to, to_size, value);
        let written = written.or_else(|| self.write(to, &value.to_le_bytes()[..to_size as usize], Master::Core));
        if let Some(address) = word.is_none().then_some(from).or(written.is_none().then_some(to)) {
            let message = format!("{controller} met a bus error at {address:#010x}, where the chip has nothing");
            self.context.stop(StopReason::BrokenRule { peripheral: controller, message });
        }
        self.transfer_depth -= 1;
    }
}
