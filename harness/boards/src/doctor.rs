//! Checks a rig step by step, and gives the fix for the step that fails.

use crate::spec::BoardSpec;
use heartrig_runner::{AnalogLoop, Cue, Image, Injection, Link, Measurements, Rig};
use std::sync::Arc;

/// The chips' range for full speed with the wait states that we set.
const VOLTS: std::ops::RangeInclusive<f32> = 2.7..=3.6;
const SWD_FIX: &str = "try a shorter cable or another USB port, or a lower `speed_khz` for the board";
const STEPS: [&str; 9] =
    ["toolchain", "probe", "voltage", "chip", "memory", "flash", "cycle counter", "serial port", "DAC loop"];

/// How one step went.
#[derive(Clone, Debug)]
pub enum Finding {
    /// What was seen.
    Fine(String),
    /// The cause and the fix.
    Failed(String),
    /// Why it was not tried.
    Skipped(String),
}

/// The image that the later steps run, and how it was come by.
pub enum TestImage {
    /// It is there.
    Ready {
        /// It must offer the serial link and DAC injection on a chip with a DAC.
        image: Arc<Image>,
        /// What built it.
        toolchain: String,
    },
    /// Its build failed, for this reason.
    Unbuilt(String),
    /// There is none for this chip.
    Missing,
}

/// Checks a board, and tells `report` each step's name and finding.
pub fn check(spec: &BoardSpec, image: &TestImage, report: &mut dyn FnMut(&str, &Finding)) {
    let no_image = format!("heartrig has no image of its own for the {}", spec.chip());
    let mut steps = STEPS.iter();
    let mut note = |finding: Finding| steps.next().inspect(|step| report(step, &finding)).is_some();
    let (toolchain, image) = match image {
        TestImage::Ready { image, toolchain } => (Finding::Fine(toolchain.clone()), Some(&**image)),
        TestImage::Unbuilt(cause) => (Finding::Failed(cause.clone()), None),
        TestImage::Missing => (Finding::Skipped(no_image.clone()), None),
    };
    note(toolchain);
    let stopped = examine(&mut spec.rig(), spec, image, &mut |finding| _ = note(finding));
    let why = if stopped.is_ok() && spec.kind.is_none() { &no_image } else { "an earlier step failed" };
    if let Err(cause) = stopped {
        note(Finding::Failed(cause));
    }
    while note(Finding::Skipped(why.into())) {}
}

/// The steps after the first, in order. An error is a step that the later ones depend on.
fn examine(
    rig: &mut Rig,
    spec: &BoardSpec,
    image: Option<&Image>,
    note: &mut dyn FnMut(Finding),
) -> Result<(), String> {
    let modelled = if spec.is_virtual { " (modelled)" } else { "" };
    let probe = rig.check_probe().map_err(|error| error.to_string())?;
    note(Finding::Fine(format!("{}, which this user may open", probe.name)));
    note(match probe.volts {
        Some(volts) if VOLTS.contains(&volts) || spec.kind.is_none() => {
            Finding::Fine(format!("{volts:.2} V{modelled}"))
        }
        Some(volts) => Finding::Failed(format!(
            "{volts:.2} V, outside 2.7 to 3.6 V; check the board's supply and its power and IDD jumpers"
        )),
        None => Finding::Skipped("this probe cannot measure it".into()),
    });
    let hint = "check the ST-Link jumpers, or set `connect_under_reset = true` for the board";
    rig.check_chip().map_err(|error| format!("{error}; if it is the right board, {hint}"))?;
    let proof = if spec.kind.is_some() { "by its device ID" } else { "taken on trust: it answers" };
    let reset = if rig.take_retries().is_empty() { "" } else { "; it answered only under reset" };
    note(Finding::Fine(format!("{}, {proof}{reset}", spec.chip())));
    let speed = rig.check_memory().map_err(|error| format!("{error}; {SWD_FIX}"))?;
    let (millis, write, read) = (speed.latency.as_secs_f64() * 1e3, speed.write_rate / 1e3, speed.read_rate / 1e3);
    note(Finding::Fine(format!("{millis:.2} ms a call; writes {write:.0} kB/s, reads {read:.0} kB/s{modelled}")));

    let Some(image) = image else { return Ok(()) };
    let hint = "check that the flash is not protected, and `flash_algorithm` if it has two banks";
    rig.boot(image, Link::Probe).map_err(|error| format!("{error}\n{hint}"))?;
    note(Finding::Fine("the image is verified, and answers".into()));
    let finding = |result: Result<String, heartrig_runner::Error>| {
        result.map_or_else(|error| Finding::Failed(error.to_string()), Finding::Fine)
    };
    let no_dac = || Finding::Skipped("this chip has no DAC".into());
    if image.description().baud.is_none() {
        let measured = rig.boot(image, Link::Probe).and_then(heartrig_runner::Target::finish);
        note(finding(measured.map(|measured| format!("counts, at {} MHz", measured.clock_hz / 1_000_000))));
        note(Finding::Skipped(format!("`heartrig run --app {}` tries it", image.description().app)));
        note(no_dac());
        return Ok(());
    }
    note(finding(
        play(rig, image, Link::Probe).map(|measured| format!("counts, at {} MHz", measured.clock_hz / 1_000_000)),
    ));

    rig.take_traffic();
    note(match spec.is_virtual || spec.cabling.port_on_probe || spec.cabling.port.is_some() {
        true => match play(rig, image, Link::Serial).map(|_| rig.take_traffic().resent) {
            Ok(resent) => Finding::Fine(format!("carries the link; {resent} frames had to be sent again")),
            Err(error) => Finding::Failed(error.to_string()),
        },
        false => Finding::Skipped("for --link serial, wire an adapter and name its `port` for the board".into()),
    });
    if spec.kind.is_some_and(|kind| !kind.has_dac) {
        note(no_dac());
        return Ok(());
    }
    let injection = rig.dac_injection();
    let analog = rig.boot(image, Link::Probe).and_then(|target| AnalogLoop::measure(target, injection));
    note(finding(analog.map(|line @ AnalogLoop { gain, offset, noise }| {
        let band = line.noise_band();
        format!("gain {gain:.4}, offset {offset:.1} codes, noise {noise:.1} codes, which can reach {band}{modelled}")
    })));
    Ok(())
}

fn play(rig: &mut Rig, image: &Image, link: Link) -> Result<Measurements, heartrig_runner::Error> {
    let mut target = rig.boot(image, link)?;
    target.start(Injection::Memory, false)?;
    target.play(Box::new((0..1000).map(|code| Ok(Cue::Sample(code)))), &mut |_| ())?;
    target.finish()
}
