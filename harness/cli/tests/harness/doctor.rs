//! `heartrig doctor`, on sound and on broken rigs.

use crate::support::*;

/// The exit code, and each step's verdict.
fn doctor(lines: &str) -> (i32, Vec<String>, String) {
    let (_folder, config) = config(lines);
    let output = heartrig().args(["doctor", "--board", "virtual-f407", "--config", &config]).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let steps = text.lines().skip(1).filter(|line| !line.starts_with("   "));
    (output.status.code().unwrap(), steps.map(|line| line.split_whitespace().next().unwrap().into()).collect(), text)
}

#[test]
fn a_sound_rig_passes_every_step() {
    let (code, verdicts, text) = doctor("");
    assert_eq!((code, verdicts), (0, vec!["ok".into(); 9]), "{text}");
    // The virtual probe's 1.5 ms and one word, and its 50 kB/s less 1.5 ms for each KiB.
    assert!(text.contains("1.58 ms a call; writes 47 kB/s, reads 47 kB/s (modelled)"), "{text}");
}

#[test]
fn a_failure_gives_its_mend_and_skips_what_depends_on_it() {
    let (code, verdicts, text) = doctor("[boards.virtual-f407]\nflash = false");
    assert_eq!(
        (code, &verdicts[4..]),
        (3, &["ok", "FAILED", "skipped", "skipped", "skipped"].map(String::from)[..]),
        "{text}"
    );
    assert!(text.contains("stale image") && text.contains("flash_algorithm"), "{text}");
}

#[test]
fn a_dead_serial_port_fails_alone() {
    let (code, verdicts, text) = doctor("[boards.virtual-f407]\nfaults = [{ kind = 'port-disconnect' }]");
    assert_eq!((code, &verdicts[6..]), (3, &["ok", "FAILED", "ok"].map(String::from)[..]), "{text}");
}
