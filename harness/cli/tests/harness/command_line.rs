//! What a user types, and what comes back.

use crate::support::*;
use tempfile::TempDir;

#[test]
fn a_plain_csv_runs_on_both_driver_sets() {
    let run = run(&["--recording", CLEAN_CSV, "--bpm", "72.03"]).expect(0, &["73 ± 2", "estimate", "2 passed"]);
    let results = run.results();
    for (index, drivers) in ["hal", "register"].into_iter().enumerate() {
        let (case, image) = (&results["cases"][index], &results["images"][index]);
        assert_eq!(case["name"], format!("virtual-f767::ecg::clean::{drivers}"));
        assert_eq!((&case["virtual"], &case["measured"]), (&true.into(), &case["host"]));
        assert_eq!(case["measured"]["beats"].as_array().unwrap().len(), 35);
        assert!(case["probe"]["bytes"].as_u64().unwrap() > 2 * 15_000);
        assert!((100..4096).contains(&image["stack_peak"].as_u64().unwrap()));
    }
    assert!(!run.text.contains('\x1b'), "no colour and no bar without a terminal");
}

#[test]
fn bad_usage_exits_with_2_and_names_the_mend() {
    for (arguments, phrase) in [
        (&["--bored", "x"][..], "--board"),
        (&["--board", "nucleo"], "choose from virtual-f767, nucleo-f767zi"),
        (&["--drivers", "hal,ll"], "no driver set `ll`"),
        (&["--detector", "magic"], "choose from envelope"),
        (&["--bpm", "60"], "--recording"),
        (&["--recording", "missing.csv"], "missing.csv"),
        (&["--firmware", "Cargo.toml"], "Cargo.toml: it is not an ELF file"),
        (&["--fixtures", "nowhere"], "nowhere"),
    ] {
        run(arguments).expect(2, &[phrase]);
    }
}

#[test]
fn bad_files_are_named_with_their_line() {
    for (lines, phrase) in [
        ("[tolerance]\nbmp = 3", "heartrig.toml:5: unknown field `bmp`"),
        ("[tolerance]\nbpm = -1", "heartrig.toml:5: -1 will not do"),
        ("fixtures = = 1", "heartrig.toml:4: "),
        ("[boards.virtual-f676]", "virtual-f676"),
    ] {
        run(&["--config", &config(lines).1]).expect(2, &[phrase]);
    }
    let folder = TempDir::new().unwrap();
    let csv = folder.path().join("broken.csv");
    std::fs::write(&csv, "time (s),ecg (mV)\n0.000,0.1\n0.004,0.2\n0.008,oops\n0.012,0.1\n").unwrap();
    run(&["--recording", csv.to_str().unwrap()]).expect(2, &["broken.csv:4"]);
}

#[test]
fn a_filter_that_matches_nothing_exits_with_4() {
    run(&["no-such-case"]).expect(4, &["no case matches `no-such-case`"]);
}
