//! What a run records about itself.

use crate::support::*;
use serde_json::json;
use std::process::Command;

const DECLARED: &str = "[requirements]\nR-1.text = 'Rate'\nR-2.text = 'Nothing covers this'";

#[test]
fn a_run_names_its_commit_board_fixture_and_requirements() {
    let (folder, config) = config(DECLARED);
    let fixtures = folder.path().join("own");
    let own = ["--config", &config, "--fixtures", fixtures.to_str().unwrap()];
    let add = |id| {
        let arguments = ["fixture", "add", CLEAN_CSV, "--to", "5", "--requirement", id];
        heartrig().args(arguments).args(own).output().unwrap()
    };
    assert!(String::from_utf8_lossy(&add("R-3").stderr).contains("`R-3` is not declared"));
    assert!(add("R-1").status.success());
    let play = || run(&[&own[..], &["clean::register"]].concat());

    let done = play().expect(0, &["not a git checkout", "covered by no case that ran (R-2)", "1 met"]);
    let evidence = &done.results()["cases"][0]["evidence"];
    assert_eq!(evidence["hardware"]["idcode"].as_u64().unwrap() & 0xfff, 0x451);
    assert_eq!(evidence["tolerances"], json!({ "rate_from_double_bpm": 1.0, "target_from_host_bits": 0.0 }));
    assert!(evidence["compiler"].as_str().unwrap().contains("rustc"));
    let manifest = fixtures.join("clean/fixture.toml");
    let signal = evidence["fixtures"]["clean"]["signal"].as_str().unwrap();
    assert!(std::fs::read_to_string(&manifest).unwrap().contains(&format!("sha256 = \"{signal}\"")));
    assert!(!done.results().to_string().contains("\"/"), "an absolute path is in the results");

    let git = |arguments: &[&str]| {
        let who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
        let output = Command::new("git").args(who).args(arguments).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    };
    for arguments in [&["init"][..], &["add", "."], &["commit", "-m", "Start"]] {
        git(arguments);
    }
    let commit = git(&["rev-parse", "HEAD"]);
    play().expect(0, &[&format!("{commit} (clean)")]);

    edit(&manifest, "R-1", "R-9");
    play().expect(2, &["fixture.toml:5: the requirement `R-9` is not declared"]);
    edit(config.as_ref(), DECLARED, "");
    play().expect(0, &[&format!("{commit} (dirty)")]);
}

#[test]
fn a_check_that_does_not_exist_is_refused_at_its_line() {
    let (_folder, config) = config("[requirements.R]\ntext = 'LEDs'\nchecks = ['leds']");
    run(&[&SHORT[..], &["--config", &config]].concat()).expect(2, &["heartrig.toml:6: `leds`", "button-and-leds"]);
}
