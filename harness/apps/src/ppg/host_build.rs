//! The firmware's algorithm, compiled for the host.

use heartrig_dsp::ppg;
use heartrig_runner::{EventKind, Model};

/// The index of the output that reports each interval.
pub const INTERVAL: u8 = 1;

struct HostBuild(ppg::Ppg, f32);

impl Model for HostBuild {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        let step = self.0.step(frame[0], reset, self.1);
        (0..).zip(step.stages).for_each(|(index, value)| report(EventKind::Stage(index), value.to_bits()));
        step.outputs(|index, value| report(EventKind::Output(index), value));
    }

    fn set_parameter(&mut self, _index: usize, value: f32) {
        self.1 = value;
    }
}

pub fn new() -> Box<dyn Model> {
    Box::new(HostBuild(ppg::Ppg::default(), ppg::FLOOR))
}
