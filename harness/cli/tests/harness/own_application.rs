//! A user's application gets what heartrig's own have, from `heartrig.toml` or through the `heartrig` crate alone.

use crate::c_image;
use crate::support::{CLEAN_CSV, has, root, within};
use heartrig::application::{Application, Check, Cue, Error, EventKind, Model};
use heartrig::{Case, Options, Outcome, ReadOptions, Recording, SignalKind, Value};
use std::path::Path;
use std::sync::Arc;
use tempfile::TempDir;

const MODEL: &str = "[reference]\ncommand = 'python3 mixer.py'\nstages.smooth.absolute = 0.1";
const SESSION: &str = "all-in-one-session";

/// A project around `mixer.c`, with two fixtures of 16 channels and 3 s. None without the tools.
fn project(defines: &[&str], config: &str) -> Option<TempDir> {
    if !has(&["arm-none-eabi-gcc", "python3"]) {
        return None;
    }
    let folder = TempDir::new().unwrap();
    let arguments = "-mfpu=fpv5-sp-d16 -fno-builtin harness/cli/tests/harness/own_application/mixer.c";
    c_image::compile(&folder.path().join("mixer.elf"), c_image::F767, arguments, defines);
    let model = root().join("harness/cli/tests/harness/own_application/mixer.py");
    std::fs::copy(model, folder.path().join("mixer.py")).unwrap();
    configure(folder.path(), config);
    for (name, bpm) in [("first", "60"), ("second", "90")] {
        let synth = ["fixture", "synth", name, "--channels", "16", "--seconds", "3", "--bpm", bpm];
        within(folder.path(), &synth).expect(0, &[]);
    }
    Some(folder)
}

fn configure(folder: &Path, lines: &str) {
    let head = "format = 1\napp = 'mixer'\nvariants = [{ name = 'c', elf = 'mixer.elf' }]";
    std::fs::write(folder.join("heartrig.toml"), format!("{head}\n{lines}\n")).unwrap();
}

fn options(folder: &TempDir) -> Options {
    let mut options = Options::default();
    options.config = Some(folder.path().join("heartrig.toml"));
    options
}

#[track_caller]
fn case<'a>(cases: &'a [Case], name: &str, outcome: Outcome) -> &'a Case {
    let case = cases.iter().find(|case| case.fixture == name).unwrap();
    assert_eq!(case.outcome, outcome, "{name}: {}", case.message);
    case
}

#[test]
fn sixteen_channels_reach_the_firmware_and_its_model() {
    let Some(folder) = project(&[], MODEL) else { return };
    let cases = heartrig::run(options(&folder)).unwrap().cases;
    assert_eq!(cases.len(), 3);
    case(&cases, SESSION, Outcome::Pass);
    let second = case(&cases, "second", Outcome::Pass);
    assert_eq!(second.measured["peak"], second.host["peak"]);
    assert_eq!(second.evidence.as_ref().unwrap().tolerances["stage_smooth_from_model_absolute"], 0.1);
    // Each channel is weaker than the one before, so none stood in for another.
    let traces = serde_json::to_value(&second.plot.as_ref().unwrap().stages).unwrap();
    let highest = Vec::from_iter(traces.as_array().unwrap().iter().map(|trace| trace["high"].as_f64().unwrap()));
    assert!(highest.len() == 16 && highest[..8].is_sorted_by(|a, b| a > b), "{highest:?}");
    assert!(!second.notes.iter().any(|note| note.contains("fewer channels")), "{:?}", second.notes);
}

#[test]
fn a_stage_that_no_output_shows_is_found_at_its_sample() {
    let Some(folder) = project(&["-DGLITCH"], MODEL) else { return };
    within(folder.path(), &["run", "first"]).expect(1, &["first differ at sample 300 (1.200 s), in stage `smooth`"]);
    configure(folder.path(), &MODEL.replace("0.1", "1.1"));
    within(folder.path(), &["run", "first"]).expect(0, &["1 passed"]);

    configure(folder.path(), &MODEL.replace("smooth", "smoth"));
    within(folder.path(), &["run"])
        .expect(2, &["[reference.stages.smoth]: there is no stage `smoth`; choose from sum"]);
    std::fs::write(folder.path().join("saved.csv"), "frame,output,value\n0,peak,1\n").unwrap();
    configure(folder.path(), &MODEL.replace("command = 'python3 mixer.py'", "expected = 'saved.csv'"));
    within(folder.path(), &["run"]).expect(2, &["has no row for the stage `smooth`"]);
}

#[test]
fn state_that_outlives_a_reset_is_found_without_a_model() {
    let Some(folder) = project(&["-DLEAK"], "") else { return };
    let leak = "second plays differently after first and a reset than from power-up, so state may leak: at sample 0";
    let done = within(folder.path(), &["run"]).expect(1, &[leak, "stage `smooth`", "all_in_one_session = false"]);
    assert_eq!(done.outcomes(), ["fail", "pass", "pass"]);

    configure(folder.path(), "all_in_one_session = false");
    assert_eq!(within(folder.path(), &["run"]).expect(0, &[]).outcomes(), ["pass"; 2]);
}

/// A second of one code on every channel must peak at `due`.
fn peak_check(name: &str, due: i64) -> Check {
    Check::new(name, move |attempt| match attempt.play(vec![Cue::Sample(10); 16 * 250])?["peak"] {
        Value::Integer(peak) if peak == due => Ok(()),
        ref peak => Err(Error::firmware(format!("the peak is {peak:?}"))),
    })
}

#[test]
fn checks_in_rust_are_cases_with_verdicts_and_evidence() {
    let Some(folder) = project(&[], "requirements.MIX-1.text = 'It mixes.'") else { return };
    let mut options = options(&folder);
    options.filters = vec!["peak".into()];
    options.parameters = vec![("offset".into(), 7.0)];
    options.checks =
        vec![peak_check("right-peak", 1367).lasting(1.0).covering("MIX-1"), peak_check("wrong-peak", 1360)];
    options.checks.push(Check::new("peak-parameter", |attempt| attempt.play([Cue::Parameter(8, 1.0)]).map(drop)));
    let results = heartrig::run(options.clone()).unwrap();
    let right = case(&results.cases, "right-peak", Outcome::Pass);
    assert_eq!(right.name, "virtual-f767::mixer::right-peak::c");
    assert_eq!(right.measured["seconds"], Value::Integer(1));
    assert!(right.evidence.as_ref().unwrap().requirements.contains("MIX-1"));
    assert_eq!(case(&results.cases, "wrong-peak", Outcome::Fail).message, "the peak is Integer(1367)");
    assert!(case(&results.cases, "peak-parameter", Outcome::Error).message.contains("there is no parameter 8"));
    assert_eq!(results.images[0].tasks[0].calls, 500);

    for (check, cause) in [
        (peak_check("right-peak", 0), "two cases have the name `right-peak`"),
        (peak_check("a::b", 0), "`a::b` will not do as a name"),
        (peak_check("first", 0), "has the name of a check of yours"),
        (peak_check("other", 0).covering("MIX-2"), "in the check `other`, the requirement `MIX-2` is not declared"),
    ] {
        let mut options = options.clone();
        options.checks.push(check);
        let error = heartrig::trials(options).err();
        assert!(matches!(&error, Some(heartrig::Error::Usage(message)) if message.contains(cause)), "{error:?}");
    }
}

/// `mixer.c` once more, for the host.
#[derive(Default)]
struct Mixer {
    frames: u32,
    smooth: f32,
    peak: u32,
}

impl Model for Mixer {
    fn step(&mut self, frame: &[u16], reset: bool, report: &mut dyn FnMut(EventKind, u32)) {
        if reset {
            return *self = Self::default();
        }
        let sum: u32 = (1..).zip(frame).map(|(place, &code)| place * u32::from(code)).sum();
        self.smooth = (self.smooth + sum as f32) / 2.0;
        self.frames += 1;
        report(EventKind::Stage(0), (sum as f32).to_bits());
        report(EventKind::Stage(1), self.smooth.to_bits());
        if sum > self.peak {
            self.peak = sum;
            report(EventKind::Output(0), sum);
        }
        if self.frames.is_multiple_of(250) {
            report(EventKind::Output(1), self.frames / 250);
        }
    }

    fn set_parameter(&mut self, _index: usize, _value: f32) {}
}

impl Application for Mixer {
    fn name(&self) -> &str {
        "mixer"
    }

    fn signal(&self) -> Option<SignalKind> {
        Some(SignalKind::Ecg)
    }

    fn checks(&self) -> Vec<Check> {
        vec![peak_check("peak", 1360)]
    }

    fn host_build(&self) -> Option<Box<dyn Model>> {
        Some(Box::new(Self::default()))
    }
}

#[test]
fn an_application_in_rust_is_compared_bit_for_bit() {
    let Some(folder) = project(&["-DLEAK"], "") else { return };
    let mut options = options(&folder);
    options.application = Some(Arc::new(Mixer::default()));
    let cases = heartrig::run(options).unwrap().cases;
    case(&cases, "peak", Outcome::Pass);
    assert_eq!(
        case(&cases, "first", Outcome::Pass).evidence.as_ref().unwrap().tolerances["target_from_host_bits"],
        0.0
    );
    let leak = &case(&cases, SESSION, Outcome::Fail).message;
    assert!(leak.contains("second plays differently after first") && leak.contains("in stage `smooth`"), "{leak}");
}

#[test]
fn a_recording_can_be_given_from_outside() {
    let Some(folder) = project(&[], MODEL) else { return };
    let mut options = options(&folder);
    let read = ReadOptions { to: Some(2.0), ..ReadOptions::default() };
    options.recording = Some(Recording { path: root().join(CLEAN_CSV), read, bpm: None });
    let cases = heartrig::run(options).unwrap().cases;
    assert_eq!(cases.len(), 1);
    assert_eq!(case(&cases, "clean", Outcome::Pass).measured["seconds"], Value::Integer(2));
}
