//! `heartrig score`, and the beat thresholds of fixtures.

use crate::support::{copy_tree, edit, heartrig, root, run};
use serde_json::{Value, json};
use std::fs;
use tempfile::TempDir;

/// One record, `a`: eight seconds at 250 Hz with a spike at each of seconds 1 to 7. Its labels leave
/// out the one at 4 s, and add one at 5.5 s.
fn database() -> TempDir {
    let dir = TempDir::new().unwrap();
    let samples = (0..2000i16)
        .map(|n| if (125..1875).contains(&n) { (8 - ((n + 125) % 250 - 125).abs()).max(0) * 60 } else { 0 });
    let checksum = samples.clone().fold(0, i16::wrapping_add);
    fs::write(dir.path().join("a.dat"), samples.flat_map(i16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    fs::write(dir.path().join("a.hea"), format!("a 1 250 2000\na.dat 16 200 12 0 0 {checksum} 0 II\n")).unwrap();
    let labels = [250u16, 250, 250, 500, 125, 125, 250].map(|step| 1 << 10 | step).into_iter().chain([0]);
    fs::write(dir.path().join("a.atr"), labels.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    dir
}

/// The JSON, or the message of exit code 2.
fn score(dir: &TempDir, arguments: &[&str]) -> Result<Value, String> {
    let output = heartrig().args(["score", "--json"]).arg(dir.path()).args(arguments).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    match output.status.code() {
        Some(0) => Ok(serde_json::from_slice(&output.stdout).unwrap()),
        Some(2) => Err(message),
        code => panic!("{code:?}: {message}"),
    }
}

#[test]
fn host_board_and_written_annotations_score_alike() {
    let dir = database();
    let records = |more: &[&str]| score(&dir, &[&["--learning", "1.5"], more].concat()).unwrap()["records"].take();
    let (expected, out) = (json!([{"name": "a", "tp": 5, "fn": 1, "fp": 1}]), dir.path().to_str().unwrap());
    assert_eq!(records(&["--write", "host", "--out", out]), expected);
    assert_eq!(records(&["--write", "board", "--out", out, "--board", "virtual-f767"]), expected);
    assert_eq!(records(&["--annotator", "host"]), expected);
    assert_eq!(fs::read(dir.path().join("a.host")).unwrap(), fs::read(dir.path().join("a.board")).unwrap());
    assert_eq!(records(&["--set", "threshold=5"]), json!([{"name": "a", "tp": 0, "fn": 6, "fp": 0}]));
}

#[test]
fn bad_input_is_refused_and_nothing_is_overwritten() {
    let dir = database();
    let out = dir.path().to_str().unwrap();
    fs::write(dir.path().join("a.qrs"), "mine").unwrap();
    assert!(score(&dir, &[]).unwrap_err().contains("--learning"));
    for (arguments, phrase) in [
        (&["--write", "atr", "--out", out][..], "database's own files"),
        (&["--write", "qrs", "--out", out], "never overwritten"),
        (&["--write", "../x", "--out", out], "no annotator's name"),
        (&["--annotator", "qrs"], "no WFDB annotation file"),
        (&["--annotator", "absent"], "a.absent"),
        (&["--reference", "absent"], "holds no .absent file"),
        (&["--set", "gain=1"], "choose from threshold"),
        (&["--detector", "other"], "no detector `other`"),
    ] {
        let message = score(&dir, &[&["--learning", "0"], arguments].concat()).unwrap_err();
        assert!(message.contains(phrase), "{message}");
    }
    assert_eq!(fs::read(dir.path().join("a.qrs")).unwrap(), b"mine");
}

#[test]
fn a_fixture_fails_under_its_thresholds() {
    let dir = TempDir::new().unwrap();
    copy_tree(&root().join("fixtures/real-artefact"), &dir.path().join("one"));
    let manifest = dir.path().join("one/fixture.toml");
    // The rate is excused, so that the beats alone decide.
    edit(&manifest, "\nbpm = 2\n", "\nbpm = 100\n");
    edit(&manifest, "[expected_failures.envelope]", "[expected_failures.another]");
    let done = run(&["::one::hal", "--fixtures", dir.path().to_str().unwrap()])
        .expect(1, &["the positive predictivity is", "Beats of ecg"]);
    let score = &done.results()["cases"][0]["score"];
    assert!(
        score["false_detections"].as_array().unwrap().iter().any(|time| (time.as_f64().unwrap() - 19.9).abs() < 0.15)
    );
    assert!(score["predictivity"].as_f64().unwrap() < 100.0);
}
