//! Released fixtures, configuration, results and baselines open with nothing lost.

use super::data::{released_project, session, stored, upgrade_firmware};
use crate::support::within;
use serde_json::Value;
use std::fs;
use std::path::Path;
use tempfile::TempDir;

const RESULTS: [&str; 2] = ["written/profile-results.json", "written/run-results.json"];

fn json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Every value in `released` is in `today`, at the same place. Only objects may have gained keys.
#[track_caller]
fn assert_kept(released: &Value, today: &Value, place: &str) {
    match (released, today) {
        (Value::Object(released), Value::Object(today)) => {
            for (key, value) in released {
                let Some(found) = today.get(key) else { panic!("{place}.{key} is lost") };
                assert_kept(value, found, &format!("{place}.{key}"));
            }
        }
        (Value::Array(released), Value::Array(today)) if released.len() == today.len() => {
            for (index, (value, found)) in released.iter().zip(today).enumerate() {
                assert_kept(value, found, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(today, released, "{place}"),
    }
}

/// What `heartrig report` writes for stored results.
fn reported(results: &str, flags: &[&str]) -> Value {
    let out = TempDir::new().unwrap();
    let results = stored(results);
    let report = within(out.path(), &[&["report", results.to_str().unwrap(), "--out", "."], flags].concat());
    report.expect(0, &[]);
    json(&out.path().join("results.json"))
}

#[test]
fn results_are_written_back_whole() {
    for name in RESULTS {
        let released = json(&stored(name));
        assert_kept(&released, &reported(name, &[]), name);

        let out = TempDir::new().unwrap();
        heartrig::Results::load(&stored(name)).unwrap().write(out.path()).unwrap();
        assert_kept(&released, &json(&out.path().join("results.json")), name);
    }
}

#[test]
fn a_baseline_is_read_whole() {
    let baseline = stored("released/reports/baseline.json");
    // Results carry the baseline that they were held to.
    let results = reported(RESULTS[0], &["--baseline", baseline.to_str().unwrap()]);
    assert_kept(&json(&baseline), &results["limits"]["baseline"], "baseline");
}

#[test]
fn fixtures_show_all_that_they_showed() {
    let project = released_project();
    let words = |line: &str| Vec::from_iter(line.split_whitespace().map(String::from));
    for (command, lines) in session("written/fixture-show.txt") {
        let shown = within(project.path(), &Vec::from_iter(command.split_whitespace())).expect(0, &[]).text;
        for line in lines {
            assert!(shown.lines().any(|today| words(today) == words(&line)), "no `{line}` in:\n{shown}");
        }
    }
}

#[test]
fn fixtures_keep_every_sample() {
    let project = released_project();
    // From the manifests: the bytes of a sample, and its counts to a millivolt.
    let fixtures = [("emg-synth-contraction", 2, 1e3), ("ppg-synth-fading", 4, 1e3), ("conditioned", 4, 1e9)];
    for (name, width, gain) in fixtures {
        within(project.path(), &["fixture", "export", name, "--out", "signal.csv", "--force"]).expect(0, &[]);
        let table = fs::read_to_string(project.path().join("signal.csv")).unwrap();
        let millivolts = table.lines().skip(1).flat_map(|row| row.split(',').skip(1));
        let exported = Vec::from_iter(millivolts.map(|cell| (cell.parse::<f64>().unwrap() * gain).round() as i32));

        let bytes = fs::read(project.path().join("fixtures").join(name).join("signal.bin")).unwrap();
        let counts = bytes.chunks(width).map(|sample| match *sample {
            [low, high] => i16::from_le_bytes([low, high]).into(),
            _ => i32::from_le_bytes(sample.try_into().unwrap()),
        });
        assert!(counts.eq(exported), "{name} is exported with other samples");
    }
}

/// The same command as wrote the stored profile, on the same configuration and fixtures, with today's firmware.
#[test]
fn configuration_and_fixtures_mean_what_they_meant() {
    let project = released_project();
    upgrade_firmware(project.path());
    let today = within(project.path(), &["profile", "--variants", "register"]).expect(0, &[]).results();
    let released = json(&stored(RESULTS[0]));

    let keeps = |pointer: &str| {
        let found = today.pointer(pointer).unwrap_or(&Value::Null);
        assert_kept(released.pointer(pointer).unwrap_or(&Value::Null), found, pointer);
    };
    let keeps_fields = |pointer: &str| {
        for field in released.pointer(pointer).unwrap().as_object().unwrap().keys() {
            assert!(today.pointer(&format!("{pointer}/{field}")).is_some(), "{pointer}/{field} is not written");
        }
    };
    ["/format", "/requirements", "/limits"].into_iter().for_each(keeps);
    ["/images/0", "/images/0/tasks/0"].into_iter().for_each(keeps_fields);
    for index in 0..released["cases"].as_array().unwrap().len() {
        keeps_fields(&format!("/cases/{index}"));
        // The first stage's plot is of the input, so it shows that the same codes were played.
        for field in ["name", "outcome", "signal_seconds", "reference", "plot/stages/0"] {
            keeps(&format!("/cases/{index}/{field}"));
        }
        for field in ["fixtures", "tolerances", "requirements"] {
            keeps(&format!("/cases/{index}/evidence/{field}"));
        }
    }
}

/// `links` runs the examples' other two files.
#[test]
fn the_c_example_still_stands_beside_the_rust_images() {
    let project = released_project();
    upgrade_firmware(project.path());
    let listed = within(project.path(), &["run", "072", "--config", "examples/c/beside-rust.toml", "--list"]);
    let names = ["hal", "register", "c"].map(|variant| format!("virtual-f767::ecg::synth-072-bpm::{variant}"));
    assert_eq!(Vec::from_iter(listed.expect(0, &[]).text.lines()), names);
}
