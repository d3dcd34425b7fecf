//! Calls the models, keeps their time and gathers their interrupts.

use super::Soc;
use crate::peripherals::interface::{Context, Peripheral};
use crate::time::NEVER;

impl Soc {
    /// Calls a model, and then delivers the signals that it sent. Every call of a model goes through here.
    #[inline]
    pub(super) fn call<T>(&mut self, index: usize, work: impl FnOnce(&mut dyn Peripheral, &mut Context) -> T) -> T {
        let slot = &mut self.slots[index];
        (self.context.own, self.context.slot) = (&slot.row.connections, index);
        let queued = self.context.signals.len();
        let result = work(&mut *slot.model, &mut self.context);
        self.refresh(index);
        if self.context.signals.len() > queued {
            self.deliver(index, queued);
        }
        result
    }

    /// Notes a model's next event and its interrupts.
    #[inline]
    pub(super) fn refresh(&mut self, index: usize) {
        let slot = &mut self.slots[index];
        let next_event = slot.model.next_event();
        let raised = slot.model.interrupts();
        if std::mem::replace(&mut slot.next_event, next_event) != next_event {
            self.scheduled.set(index, next_event != NEVER);
            self.events_are_stale = true;
        }
        if std::mem::replace(&mut slot.raised, raised) != raised {
            self.raising.set(index, raised != 0);
            self.lines_are_stale = true;
        }
    }

    /// Works out the chip's next event and its interrupt lines from those of the slots.
    #[inline]
    pub(super) fn reschedule(&mut self) {
        // A stream's own accesses come in the middle of a batch.
        if (self.context.batches.is_stale || self.context.batches.is_lagging) && self.context.signals.is_empty() {
            self.plan_batches();
        }
        if std::mem::take(&mut self.events_are_stale) {
            let next_event = self.scheduled.map(|index| self.slots[index].next_event).fold(self.next_edge, u64::min);
            self.context.changed |= std::mem::replace(&mut self.next_event, next_event) != next_event;
        }
        if std::mem::take(&mut self.lines_are_stale) {
            let mut lines = 0;
            for slot in self.raising.map(|index| &self.slots[index]) {
                for (bit, number) in slot.row.connections.interrupts.iter().enumerate() {
                    lines |= u128::from((slot.raised >> bit) & 1) << number;
                }
            }
            self.context.changed |= std::mem::replace(&mut self.lines, lines) != lines;
        }
    }

    /// Carries out the events up to `now`.
    #[inline]
    pub fn advance(&mut self, now: u64) {
        while self.next_event <= now {
            self.run_next_events();
        }
        self.context.now = now;
        self.catch_up();
    }

    /// Carries out the events of the first instant that has any.
    pub fn run_next_events(&mut self) {
        let now = self.next_event;
        self.context.now = now;
        self.context.notices.is_in_event = true;
        self.catch_up();
        for index in self.scheduled {
            if self.slots[index].next_event <= now {
                self.notify(index, |model, context| model.on_event(context));
            }
        }
        if self.next_edge <= now {
            self.follow_pins();
        }
        self.context.notices.is_in_event = false;
        self.reschedule();
    }

    pub fn next_event(&self) -> u64 {
        self.next_event
    }

    pub fn interrupt_lines(&self) -> u128 {
        self.lines
    }

    /// The lines that have been high for an instant since the last call.
    pub fn take_pulses(&mut self) -> u128 {
        std::mem::take(&mut self.pulses)
    }
}
