//! Tells the peripherals that watch pins of their edges.

use super::Soc;
use crate::pins::PinSet;
use crate::time::NEVER;

impl Soc {
    pub(super) fn watch(&mut self, index: usize, pins: PinSet) {
        if std::mem::replace(&mut self.slots[index].watched, pins) != pins {
            self.watching.set(index, !pins.is_empty());
            self.find_next_edge();
        }
    }

    /// A level may have changed, or a waveform.
    #[inline]
    pub(super) fn follow_pins(&mut self) {
        for index in self.watching {
            if self.is_clocked(index) || self.slots[index].row.version.listens_without_clock {
                self.notify(index, |model, context| model.on_pin_change(context));
            }
        }
        self.find_next_edge();
    }

    fn find_next_edge(&mut self) {
        let context = &self.context;
        let pins = self.watching.flat_map(|index| self.slots[index].watched.iter());
        let edges = pins.map(|pin| context.circuit.nets.drive(pin, &context.pins).next_edge(context.now));
        let next_edge = edges.min().unwrap_or(NEVER);
        self.events_are_stale |= std::mem::replace(&mut self.next_edge, next_edge) != next_edge;
    }
}
