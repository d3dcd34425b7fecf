//! Takes requests for DMA to their streams, and carries out what those move.

use super::{Master, Soc};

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
    pub(super) fn transfer(&mut self, from: u32, to: u32, size: usize) {
        let word = self.context.memory.read(from & !3, 4).or_else(|| self.read(from & !3, size as u32, Master::Core));
        let value = word.unwrap_or(0) >> (from % 4 * 8);
        if self.context.memory.write(to, size as u32, value).is_none() {
            self.write(to, &value.to_le_bytes()[..size], Master::Core);
        }
    }
}
