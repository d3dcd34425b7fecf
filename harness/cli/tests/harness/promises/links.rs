//! The released examples, each built on its released link and on today's.
//!
//! The first shows that an image from then still speaks with heartrig; the second, that its source still compiles.

use super::data::{released_project, upgrade_firmware};
use crate::support::{C_TOOLS, copy_tree, has, within};
use std::path::Path;

/// Profiles an example on one fixture, where it is held to its own model and to the fixture's reference.
fn profile(project: &Path, config: &str, variant: &str) {
    let case = format!("synth-072-bpm::{variant}");
    let run = within(project, &["profile", &case, "--config", config, "--fixtures", "fixtures"]).expect(0, &[]);
    assert_eq!(run.outcomes(), ["pass"]);
    let results = run.results();
    assert_eq!(results["cases"][0]["measured"]["bpm"], 72);

    let image = &results["images"][0];
    assert!(image["stack_peak"].as_u64().unwrap() > 0);
    let sample = image["tasks"].as_array().unwrap().iter().find(|task| task["name"] == "sample").unwrap();
    let timed: u64 = sample["histogram"].as_object().unwrap().values().map(|calls| calls.as_u64().unwrap()).sum();
    // The fixture is 30 s at 510 Hz.
    assert_eq!(sample["calls"], 15_300);
    assert_eq!(timed, 15_300);
}

fn profile_c(project: &Path) {
    if has(&[&C_TOOLS[..], &["python3"]].concat()) {
        profile(project, "examples/c/heartrig.toml", "Os");
    }
}

/// Lays the example out as `heartrig init` does.
fn profile_rust(project: &Path) {
    if has(&["python3"]) {
        let example = project.join("examples/rust");
        copy_tree(&project.join("firmware/link"), &example.join("firmware/heartrig-link"));
        std::fs::copy(project.join("examples/c/model.py"), example.join("model.py")).unwrap();
        profile(project, "examples/rust/heartrig.toml", "release");
    }
}

#[test]
fn an_image_on_the_released_c_link_is_profiled() {
    profile_c(released_project().path());
}

#[test]
fn an_image_on_the_released_rust_link_is_profiled() {
    profile_rust(released_project().path());
}

#[test]
fn released_c_source_builds_on_today_s_link() {
    let project = released_project();
    upgrade_firmware(project.path());
    profile_c(project.path());
}

#[test]
fn released_rust_source_builds_on_today_s_link() {
    let project = released_project();
    upgrade_firmware(project.path());
    profile_rust(project.path());
}
