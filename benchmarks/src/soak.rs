//! Plays short cases while the probe and the port fail, and holds each verdict to the truth.
//!
//! A case may end in `error`, or as it does on a sound rig. The harness's tests run this module too.

use anyhow::{Result, ensure};
use fastrand::Rng;
use heartrig_boards::Virtual;
use heartrig_recording::ReadOptions;
use heartrig_results::{Case, Image, Outcome};
use heartrig_runner::{Rig, Settings};
use heartrig_suite::{Inject, Link, Options, Recording, Suite};
use heartrig_virtual_board::{F767, Fault, FaultKind, FaultLog, Phase, VirtualBoard};
use std::collections::BTreeMap;
use std::num::{NonZeroU32, NonZeroU64};
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Firmware, and the truth about it.
pub struct Subject {
    name: &'static str,
    /// A file, its old text and the new.
    pub edits: &'static [(&'static str, &'static str, &'static str)],
    /// Those under which `verdict` is due.
    injections: &'static [Inject],
    verdict: Outcome,
    /// How often each of its routes is drawn.
    weight: usize,
}

const BOTH: &[Inject] = &[Inject::Memory, Inject::Dac];

pub const SUBJECTS: [Subject; 4] = [
    Subject { name: "sound", edits: &[], injections: BOTH, verdict: Outcome::Pass, weight: 12 },
    Subject {
        name: "wrong coefficient",
        edits: &[("dsp/src/ecg/envelope.rs", "0.9101698451", "0.9101700000")],
        injections: BOTH,
        verdict: Outcome::Fail,
        weight: 7,
    },
    Subject {
        name: "panics",
        edits: &[(
            "dsp/src/ecg/mod.rs",
            "let previous = self.results;",
            "assert!(self.samples != 700, \"too many\");\n let previous = self.results;",
        )],
        injections: BOTH,
        verdict: Outcome::Fail,
        // A panic handler spins, which is slow to emulate.
        weight: 1,
    },
    Subject {
        name: "wrong sample rate",
        edits: &[("drivers/register/src/ecg.rs", "clock::TIMER_HZ / tick_hz", "clock::TIMER_HZ / (tick_hz - 20)")],
        injections: &[Inject::Dac],
        verdict: Outcome::Fail,
        weight: 8,
    },
];

/// One image, injection and link, on two seconds of signal.
pub struct Route(Suite);

impl Route {
    pub fn new(checkout: &Path, elf: &Path, inject: Inject, link: Link) -> Result<Self> {
        let path = checkout.join("harness/recording/tests/data/clean.csv");
        let mut options = Options::default();
        options.recording =
            Some(Recording { path, read: ReadOptions { to: Some(2.0), ..Default::default() }, bpm: None });
        (options.firmware, options.inject, options.links) = (Some(elf.into()), vec![inject], vec![link]);
        Ok(Self(Suite::plan(&options, &heartrig_apps::catalog())?))
    }

    pub fn play(&self, board: &VirtualBoard) -> Result<(Case, Image)> {
        self.play_on(&mut Rig::new(Box::new(Virtual(board.clone())), Settings::new("STM32F767ZITx")))
    }

    pub fn play_on(&self, rig: &mut Rig) -> Result<(Case, Image)> {
        Ok(self.0.run_case_on(&self.0.cases()[0], rig)?)
    }
}

/// A route, with what it does on a sound rig.
struct Scenario {
    subject: &'static Subject,
    link: Link,
    route: Route,
    /// Kept from case to case, so that what a fault leaves behind is met too.
    board: VirtualBoard,
    figures: Image,
    traffic: FaultLog,
}

impl Scenario {
    fn draw_fault(&self, rng: &mut Rng, during: Phase) -> Fault {
        use FaultKind::*;
        let probe = [ProbeDisconnect, ProbeStall, ProbeError, ProbeDrop, ProbeRepeat, ProbeCorrupt];
        let port = [PortDisconnect, PortStall, PortDrop, PortRepeat, PortCorrupt];
        let on_port = self.link == Link::Serial && rng.u8(..4) > 0;
        let kind = match (on_port, during) {
            (true, Phase::Flash) if rng.bool() => PortDisconnect,
            (true, Phase::Any | Phase::Stream) => port[rng.usize(..port.len())],
            _ => probe[rng.usize(..probe.len())],
        };
        let traffic = self.traffic.traffic(during);
        let (span, ms) = match kind {
            ProbeDisconnect | PortDisconnect => (traffic.words + traffic.bytes, [Some(300), Some(1500), None]),
            _ if port.contains(&kind) => (traffic.bytes, [Some(100), None, Some(2500)]),
            _ => (traffic.words, [Some(100), None, Some(2500)]),
        };
        let fault = Fault { ms: ms[rng.usize(..3)], ..Fault::new(kind, during, rng.u64(..span.max(1))) };
        // Some come back about once an attempt, to meet the retries.
        match rng.u8(..3) {
            0 => Fault { every: NonZeroU64::new(span / 2), times: NonZeroU32::new(rng.u32(2..6)), ..fault },
            _ => fault,
        }
    }
}

/// What a soak found.
#[derive(Default)]
pub struct Tally {
    pub fired: BTreeMap<FaultKind, usize>,
    /// For each subject, its cases that ended right at once, right after a retry, and in `error`.
    pub cases: BTreeMap<&'static str, [usize; 3]>,
    /// Each wrong verdict, wrong figure or panic.
    pub wrong: Vec<String>,
    slowest_seconds: f64,
    seconds: f64,
}

/// What is amiss with a case, if anything.
fn fault_in(case: &Case, figures: &Image, scenario: &Scenario) -> Option<&'static str> {
    // Timing moves the cycles and the stack a little, and never these.
    let fixed =
        |image: &Image| (image.clock_hz, image.tasks.iter().find(|task| task.name == "sample").map(|task| task.calls));
    if case.retries.iter().chain([&case.message]).any(|text| text.contains("the host's code panicked")) {
        Some("a panic")
    } else if case.outcome == Outcome::Error {
        (figures.cases > 0).then_some("figures from a failed rig")
    } else if case.outcome != scenario.subject.verdict {
        Some("a wrong verdict")
    } else {
        let exact = case.outcome == Outcome::Pass && case.inject == "memory";
        (exact && fixed(figures) != fixed(&scenario.figures)).then_some("wrong figures")
    }
}

/// Plays cases until `faults` faults have fired.
pub fn run(checkout: &Path, subjects: &[(&'static Subject, PathBuf)], faults: usize, seed: u64) -> Result<Tally> {
    let (started, mut scenarios) = (Instant::now(), Vec::new());
    for &(subject, ref elf) in subjects {
        for (&inject, link) in
            subject.injections.iter().flat_map(|inject| [(inject, Link::Probe), (inject, Link::Serial)])
        {
            let (route, board) = (Route::new(checkout, elf, inject, link)?, VirtualBoard::new(&F767));
            let (case, figures) = route.play(&board)?;
            ensure!(case.outcome == subject.verdict, "`{}` on a sound rig: {case:?}", subject.name);
            scenarios.push(Scenario { subject, link, route, traffic: board.fault_log(), board, figures });
        }
    }

    let lots: Vec<_> = scenarios.iter().enumerate().flat_map(|(index, one)| vec![index; one.subject.weight]).collect();
    let (mut rng, mut tally) = (Rng::with_seed(seed), Tally::default());
    while tally.fired.values().sum::<usize>() < faults {
        let scenario = &mut scenarios[lots[rng.usize(..lots.len())]];
        let during = [Phase::Flash, Phase::Any, Phase::Stream][rng.usize(..6).min(2)];
        if during != Phase::Stream {
            scenario.board = VirtualBoard::new(&F767);
        }
        let plan: Vec<_> = (0..rng.usize(1..=3)).map(|_| scenario.draw_fault(&mut rng, during)).collect();
        scenario.board.set_faults(&plan, rng.u64(..));
        let (case, figures) = scenario.route.play(&scenario.board)?;

        let fired = scenario.board.fault_log().fired;
        fired.iter().for_each(|&kind| *tally.fired.entry(kind).or_default() += 1);
        tally.slowest_seconds = tally.slowest_seconds.max(case.wall_seconds);
        let unexplained = fired.is_empty() && case.outcome == Outcome::Error;
        if let Some(what) = fault_in(&case, &figures, scenario).or(unexplained.then_some("an error without a fault")) {
            let (name, Case { name: route, outcome, message, retries, .. }) = (scenario.subject.name, &case);
            tally
                .wrong
                .push(format!("{what}: {name}, {route}: {outcome:?} {message:?} after {retries:?}, with {plan:?}"));
        } else if !fired.is_empty() {
            let column = if case.outcome == Outcome::Error { 2 } else { usize::from(!case.retries.is_empty()) };
            tally.cases.entry(scenario.subject.name).or_default()[column] += 1;
        }
    }
    Ok(Tally { seconds: started.elapsed().as_secs_f64(), ..tally })
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        writeln!(f, "{} faults fired: {:?}\n", self.fired.values().sum::<usize>(), self.fired)?;
        writeln!(f, "| Firmware | Right verdict | Right after a shown retry | `error` |\n| --- | --- | --- | --- |")?;
        for (name, [right, retried, errors]) in &self.cases {
            writeln!(f, "| {name} | {right} | {retried} | {errors} |")?;
        }
        writeln!(
            f,
            "\n{} wrong; {:.0} s in all, and {:.1} s for the slowest case",
            self.wrong.len(),
            self.seconds,
            self.slowest_seconds
        )?;
        self.wrong.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}
