//! Budgets and baselines, from `heartrig.toml` to the exit code.

use crate::support::{SHORT, config, heartrig};
use std::fs;

#[test]
fn an_exceeded_budget_fails_in_every_format_and_report_rebuilds_them_all() {
    let (folder, config) = config("[[budget]]\ndrivers = 'register'\nflash = 1000\nram = 100000");
    let at = |name: &str| folder.path().join(name);
    let profile = |option: &str| {
        let mut command = heartrig();
        command.args(["profile", "--drivers", "register", "--config", &config]).args(SHORT);
        command.arg("--out").arg(at("first")).arg(option).arg(at("baseline.json")).output().unwrap()
    };
    assert_eq!(profile("--save-baseline").status.code(), Some(1));
    assert!(!fs::read_to_string(at("baseline.json")).unwrap().contains(env!("CARGO_MANIFEST_DIR")));
    let text = String::from_utf8(profile("--baseline").stdout).unwrap();
    assert!(text.contains("1 kept, 1 exceeded") && text.contains("0 past them"), "{text}");

    let again = heartrig().arg("report").arg(at("first/results.json")).arg("--out").arg(at("again")).output().unwrap();
    assert_eq!(again.status.code(), Some(1));
    for name in fs::read_dir(at("first")).unwrap().map(|entry| entry.unwrap().file_name()) {
        assert!(fs::read(at("first").join(&name)).unwrap() == fs::read(at("again").join(&name)).unwrap(), "{name:?}");
    }
    for name in ["report.md", "limits.csv", "junit.xml"] {
        assert!(fs::read_to_string(at("again").join(name)).unwrap().contains("is over the budget of 1000"), "{name}");
    }
}

#[test]
fn a_budget_that_could_never_fail_is_refused_with_its_line() {
    for (lines, phrase) in
        [("app = 'egg'\nflash = 1", ":5: "), ("board = 'nope'\nram = 1", ":5: "), ("", "limits nothing")]
    {
        let (_folder, config) = config(&format!("[[budget]]\n{lines}"));
        let output = heartrig().args(["profile", "--list", "--config", &config]).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(phrase), "{output:?}");
    }
}
