//! Every public item of the released `heartrig` crate, and the types that those reach.
//!
//! Most of this file is checked by the compiler. It compiles against the release too, so do not edit it to follow a
//! change: code like it is what users have.

use heartrig::{Error, Inject, Link, Options, Outcome, Results, Transport, libtest_mimic};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::process::ExitCode;

const _: fn(Options) -> ExitCode = heartrig::test_main;
const _: fn(Options) -> Result<Vec<libtest_mimic::Trial>, Error> = heartrig::trials;
const _: fn(Options) -> Result<Results, Error> = heartrig::run;

/// Compiles if each of the value's fields is public and has this type.
macro_rules! fields {
    ($value:expr => $($($field:ident),+ : $type:ty;)+) => {
        $($(let _: &$type = &$value.$field;)+)+
    };
}

fn is_data<T: Clone + Debug + Send + Sync + 'static>() {}
fn is_choice<T: Copy + Debug + Eq + Send + Sync + 'static>() {}
fn is_shown<T: Display>() {}
fn is_error<T: std::error::Error + Send + Sync + 'static>(_: &T) {}

#[expect(dead_code, reason = "it only has to compile")]
fn traits(results: &Results) {
    is_data::<(Error, Options, Results)>();
    is_choice::<(Inject, Link, Outcome, Transport)>();
    is_shown::<Inject>();
    is_shown::<Link>();
    let _: Results = serde_json::from_value(serde_json::to_value(results).unwrap()).unwrap();
    let _: Outcome = serde_json::from_value(serde_json::to_value(Outcome::Pass).unwrap()).unwrap();
}

/// These types were released without `#[non_exhaustive]`, so a new variant or field breaks a user's code.
#[expect(dead_code, reason = "it only has to compile")]
fn exhaustive(inject: Inject, link: Link, transport: Transport, outcome: Outcome, results: Results) -> Results {
    let (Inject::Memory | Inject::Dac) = inject;
    let (Link::Probe | Link::Serial) = link;
    let (Transport::Udp | Transport::TcpServer | Transport::TcpClient | Transport::ThingSpeak) = transport;
    let (Outcome::Pass | Outcome::ExpectedFailure | Outcome::Skipped | Outcome::Fail | Outcome::Error) = outcome;
    let Results { format, cases, images, requirements, limits } = results;
    Results { format, cases, images, requirements, limits }
}

#[expect(dead_code, reason = "it only has to compile")]
fn option_fields(options: &Options) {
    fields!(options =>
        filters, boards, detectors, drivers: Vec<String>;
        app: Option<String>;
        inject: Vec<Inject>;
        links: Vec<Link>;
        telemetry: Vec<Transport>;
        parameters: Vec<(String, f32)>;
        profile: bool;
        firmware, fixtures, out, config: Option<PathBuf>;
        shard, recording: Option<_>;
    );
    let recording = options.recording.as_ref().unwrap();
    fields!(recording => path: PathBuf; bpm: Option<f64>;);
    fields!(recording.read => rate, gain, from, to: Option<f64>; channel: Option<String>; unit: Option<_>; kind: _;);
}

#[expect(dead_code, reason = "it only has to compile")]
fn case_fields(results: &Results) {
    let case = &results.cases[0];
    fields!(case =>
        name, app, detector, fixture, board, drivers, inject, link, message: String;
        is_virtual: bool;
        order: u32;
        outcome: Outcome;
        notes, retries: Vec<String>;
        parameters: BTreeMap<String, f64>;
        measured, reference, double, host, standalone: BTreeMap<String, _>;
        signal_seconds, wall_seconds: f64;
    );
    let _: Option<f64> = case.measured["bpm"].number();
    fields!(case.probe => calls, bytes: u64;);
    fields!(case.headline.as_ref().unwrap() => value, unit: String; spread: Option<String>; more: Vec<String>;);
    fields!(case.plot.as_ref().unwrap() => stages: Vec<_>; events: Option<String>; host, target: _;);
    fields!(case.analog.as_ref().unwrap() =>
        gain, offset_codes, noise_codes, error_codes, tolerance_codes: f64;
        underruns: u64;
        jitter_ns, rate_hz: Option<f64>;
    );

    let score = case.score.as_ref().unwrap();
    fields!(score =>
        sensitivity, predictivity, min_sensitivity, min_predictivity: Option<f64>;
        learning_s, delay_s: f64;
        missed, false_detections: Vec<f64>;
    );
    fields!(score.counts => true_positives, false_negatives, false_positives: usize;);
    let _: [Option<f64>; 2] = [score.counts.sensitivity(), score.counts.predictivity()];

    let evidence = case.evidence.as_ref().unwrap();
    fields!(evidence =>
        heartrig: String;
        compiler: Option<String>;
        tolerances: BTreeMap<String, f64>;
        requirements: BTreeSet<String>;
    );
    let _: &dyn Display = &evidence.checkout;
    fields!(evidence.fixtures["name"] => signal: String; manifest: Option<String>;);
    let hardware = evidence.hardware.as_ref().unwrap();
    fields!(hardware => probe, chip: String; probe_serial: Option<String>; idcode: Option<u32>;);
}

#[expect(dead_code, reason = "it only has to compile")]
fn image_fields(results: &Results) {
    let image = &results.images[0];
    fields!(image =>
        app, detector, board, drivers, elf, sha256: String;
        is_virtual: bool;
        order: u32;
        text, data, bss, flash_bytes, ram_bytes, cases, stack_peak, clock_hz: u64;
        settings: BTreeMap<String, String>;
        registers: BTreeMap<String, u32>;
    );
    for share in image.functions.iter().chain(&image.crates) {
        fields!(share => name: String; flash, ram: u64;);
    }
    let sources = image.sources.as_ref().unwrap();
    for lines in [&sources.own, &sources.libraries] {
        fields!(lines => files, missing, text, code: u64;);
    }
    fields!(image.tasks[0] =>
        name, worst_fixture: String;
        rate_hz: Option<f64>;
        calls, cycles_max, worst_sample: u64;
        cycles_mean: f64;
        histogram: BTreeMap<u64, u64>;
    );
}

#[expect(dead_code, reason = "it only has to compile")]
fn limit_fields(results: &Results) {
    fields!(results => format: u32; cases, images: Vec<_>; requirements: BTreeSet<_>;);
    fields!(results.requirements.first().unwrap() => id, text: String;);
    fields!(results.limits.budgets[0] =>
        app, detector, board, drivers: Option<String>;
        flash, ram, stack: Option<u64>;
        load: Option<f64>;
        cycles: BTreeMap<String, u64>;
        task_load: BTreeMap<String, f64>;
    );
    fields!(results.limits.thresholds =>
        flash_percent, ram_percent, stack_percent, cycles_percent, slack_bytes, slack_cycles: f64;
    );
    let _ = results.limits.baseline.as_ref().unwrap().save(&PathBuf::new());
}

#[test]
fn errors_hold_and_show_their_text() {
    for make in [Error::Usage, Error::Rig, Error::Firmware] {
        let error = make(String::from("the cause"));
        is_error(&error);
        assert_eq!(error.to_string(), "the cause");
        assert!(matches!(error, Error::Usage(text) | Error::Rig(text) | Error::Firmware(text) if text == "the cause"));
    }
    let mut options = Options::default();
    options.shard = Some("1/2".parse().unwrap());
    options.app = Some("no-such-app".into());
    assert!(matches!(heartrig::run(options), Err(Error::Usage(text)) if text.contains("no-such-app")));
}

#[test]
fn choices_keep_their_names_and_order() {
    assert_eq!([Inject::Memory, Inject::Dac].map(|inject| inject.to_string()), ["memory", "dac"]);
    assert_eq!([Link::Probe, Link::Serial].map(|link| link.to_string()), ["probe", "serial"]);
    assert_eq!(Transport::ALL.map(Transport::name), ["udp", "tcp-server", "tcp-client", "thingspeak"]);
    assert!([Outcome::Pass, Outcome::ExpectedFailure, Outcome::Skipped, Outcome::Fail, Outcome::Error].is_sorted());
    assert_eq!(Outcome::default(), Outcome::Error);
}

#[test]
fn results_are_loaded_merged_and_judged() {
    let stored = Results::load(&super::data::stored("written/run-results.json")).unwrap();
    let mut merged = Results::default();
    assert_eq!(merged.worst(), None);
    merged.merge(stored.clone()).unwrap();
    assert_eq!(merged, stored);
    assert_eq!(merged.worst(), Some(Outcome::Pass));
    is_error(&merged.merge(stored).expect_err("each case is there twice"));
}
