//! A running image: its pace, its LEDs and its load.

use crate::command::Command;
use crate::sources::watch::{End, ROUND, Watch};
use heartrig_runner::{Image, Target};
use heartrig_suite::BoardFacts;
use std::time::{Duration, Instant};

const LEDS_EVERY: Duration = Duration::from_millis(100);
const LOAD_EVERY: Duration = Duration::from_secs(1);

pub struct Session<'a> {
    pub watch: &'a Watch<'a>,
    pub facts: &'a BoardFacts,
    pub image: &'a Image,
    pub target: Target<'a>,
    /// In the host's time, and in the board's.
    began: (Instant, Duration),
    leds_at: Duration,
    /// The tasks' totals, and when they were read.
    totals: (Vec<[u32; 2]>, Duration),
}

impl<'a> Session<'a> {
    pub fn new(watch: &'a Watch<'a>, facts: &'a BoardFacts, image: &'a Image, target: Target<'a>) -> Self {
        let began = (Instant::now(), target.now());
        Self { watch, facts, image, target, began, leds_at: Duration::ZERO, totals: Default::default() }
    }

    pub fn elapsed(&self) -> Duration {
        self.target.now() - self.began.1
    }

    /// Lets a round pass. A virtual board would run ahead of real time, so the host waits for that too.
    pub fn round(&mut self) -> Result<Option<Command>, End> {
        self.target.wait(ROUND)?;
        // Nothing that it shows could be trusted any more. Whoever holds the rig reports the gaps.
        if self.target.has_met_gap() {
            return Err(End::Stop);
        }
        let (elapsed, monitor) = (self.elapsed(), self.watch.monitor);
        if self.facts.is_virtual {
            std::thread::sleep(elapsed.div_f64(monitor.setup.speed).saturating_sub(self.began.0.elapsed()));
        }
        if elapsed >= self.leds_at + LEDS_EVERY {
            self.leds_at = elapsed;
            let leds = self.facts.leds(&mut self.target)?;
            monitor.view().status.leds = leds;
        }
        if elapsed >= self.totals.1 + LOAD_EVERY {
            let (before, since) = std::mem::replace(&mut self.totals, (self.target.task_totals()?, elapsed));
            let tasks = self.image.description().tasks.iter().zip(self.totals.0.iter().zip(&before));
            let own = tasks.filter(|(task, _)| task.rate_hz.is_some() && !task.name.contains('.'));
            let cycles: f64 = own.map(|(_, (now, before))| f64::from(now[1].wrapping_sub(before[1]))).sum();
            let load = cycles / ((elapsed - since).as_secs_f64() * f64::from(self.target.clock_hz())) * 100.0;
            monitor.view().status.load_percent = (!before.is_empty()).then_some(load);
        }
        self.watch.command(elapsed)
    }
}
