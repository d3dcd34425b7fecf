//! Every call's cycles, from events that are sent only when a task's time changes.

use heartrig_link::layout::event::FRAME_MASK;
use std::collections::BTreeMap;

/// One task's runs of equal calls.
#[derive(Clone, Default)]
pub struct Runs {
    /// The number of the first call of the run under way, and its cycles.
    current: Option<(u64, u32)>,
    histogram: BTreeMap<u32, u64>,
}

impl Runs {
    /// From the call whose number ends in the bits of `call` on, calls take `cycles`.
    pub fn begin(&mut self, call: u32, cycles: u32) {
        let start = self.current.map_or(0, |(start, _)| start);
        let call = start + u64::from(call.wrapping_sub(start as u32) & FRAME_MASK);
        self.end(call);
        self.current = Some((call, cycles));
    }

    fn end(&mut self, calls: u64) {
        if let Some((start, cycles)) = self.current.take().filter(|&(start, _)| start < calls) {
            *self.histogram.entry(cycles).or_default() += calls - start;
        }
    }

    /// How many calls took each number of cycles, given the firmware's own count and longest call.
    pub fn histogram(mut self, calls: u32, max: u32) -> BTreeMap<u32, u64> {
        self.end(calls.into());
        // A task that ran once before the case began sent no event.
        if calls == 1 { BTreeMap::from([(max, 1)]) } else { self.histogram }
    }
}
