//! Keeps the ADCs' batches in step with the rest of the chip.

use super::Soc;

impl Soc {
    /// Brings the ADCs up to the present.
    #[inline]
    pub(super) fn catch_up(&mut self) {
        if self.context.batches.due <= self.context.now {
            let was_in_event = std::mem::replace(&mut self.context.notices.is_in_event, true);
            self.notify(self.context.batches.feeds[0].slot, |model, context| model.on_event(context));
            self.context.notices.is_in_event = was_in_event;
            self.reschedule();
        }
    }

    /// Tells the ADCs what their streams can take, and has them find their next event.
    pub(super) fn plan_batches(&mut self) {
        let first = self.context.batches.feeds[0].slot;
        // Single conversions have no feeds, and are the usual case.
        if !self.context.batches.is_lagging {
            self.call(first, |model, context| model.plan_batches(context));
        }
        if self.context.batches.is_lagging {
            self.find_rooms(first);
            self.call(first, |model, context| model.plan_batches(context));
        }
        self.context.batches.is_stale = false;
    }

    fn find_rooms(&mut self, first: usize) {
        self.call(first, |model, context| model.find_feeds(context));
        for place in 0..self.context.batches.feeds.len() {
            let feed = &self.context.batches.feeds[place];
            let slot = &self.slots[feed.slot];
            let found = feed.source.and_then(|offset| {
                slot.row.connections.dma.iter().zip(&slot.controllers).find_map(|(request, &controller)| {
                    let model = self.is_clocked(controller).then(|| &self.slots[controller].model)?;
                    let room =
                        model.dma_room(request.stream, request.channel, slot.row.address + offset, &self.context);
                    Some((room?, (controller, request.stream)))
                })
            });
            let feed = &mut self.context.batches.feeds[place];
            (feed.room, feed.stream) = (found.map(|(room, _)| room), found.map_or((0, 0), |(_, stream)| stream));
        }
    }

    /// Takes a feed's batch to its stream, and then its request.
    pub(super) fn empty_feed(&mut self, place: usize) {
        let feed = &mut self.context.batches.feeds[place];
        let (slot, (controller, stream)) = (feed.slot, feed.stream);
        let (skipped, is_requesting) = (std::mem::take(&mut feed.skipped), std::mem::take(&mut feed.is_requesting));
        if !feed.items.is_empty() {
            let mut items = std::mem::take(&mut feed.items);
            self.call(controller, |model, context| model.take_batch(stream, skipped, &items, context));
            items.clear();
            self.context.batches.feeds[place].items = items;
        }
        if is_requesting {
            self.request_dma(slot, "ADC");
        }
    }

    /// Whether a register counts the items of a batch.
    #[inline]
    pub(super) fn counts_batches(&self, index: usize, offset: u32) -> bool {
        let batches = &self.context.batches;
        batches.is_lagging
            && batches
                .feeds
                .iter()
                .any(|feed| feed.stream.0 == index && feed.room.is_some_and(|room| room.counter == offset))
    }
}
