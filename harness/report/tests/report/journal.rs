use crate::*;
use expect_test::expect_file;
use heartrig_report::{Error, Journal};
use heartrig_results::SerialLog;
use std::path::Path;

fn junit(dir: &Path) -> String {
    std::fs::read_to_string(dir.join("junit.xml")).unwrap()
}

/// The saved results, once JUnit is seen to hold as many cases.
fn saved(dir: &Path) -> Results {
    let (results, xml) = (heartrig_report::load(&dir.join("results.json")).unwrap(), junit(dir));
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(document.descendants().filter(|node| node.has_tag_name("testcase")).count(), results.cases.len());
    results
}

#[test]
fn both_files_are_complete_after_every_step() {
    let root = tempfile::tempdir().unwrap();
    let dir = root.path().join("new/out");
    let journal = Journal::create(&dir, None).unwrap();
    assert_eq!(saved(&dir), Results::default());
    for case in troubled() {
        journal.record(case, Some(image("hal", "a", 3, 1.0 / 3.0, 1))).unwrap();
        assert_eq!(saved(&dir), journal.results());
    }
    expect_file!["snapshots/junit.xml"].assert_eq(&junit(&dir));
    assert_eq!(std::fs::read_dir(&dir).unwrap().count(), 2);
    assert!(matches!(journal.record(troubled().remove(0), None), Err(Error::DuplicateCase { .. })));
    assert_eq!(saved(&dir).cases.len(), troubled().len());
}

/// Each journal opens the lock file anew, so threads contend for it as processes do.
#[test]
fn journals_of_one_run_add_up_and_a_new_run_starts_afresh() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    std::fs::write(dir.join(".journal.json"), "left by something else").unwrap();
    std::thread::scope(|scope| {
        for index in 0..16 {
            scope.spawn(move || {
                let journal = Journal::create(dir, Some("one")).unwrap();
                journal.record(case(&index.to_string(), "hal", 60.0), Some(image("hal", "a", 1, 1.0, 1))).unwrap();
                // A reader takes no lock.
                heartrig_report::load(&dir.join("results.json")).unwrap();
            });
        }
    });
    let results = saved(dir);
    assert_eq!((results.cases.len(), results.images[0].tasks[0].calls), (16, 16));
    Journal::create(dir, Some("two")).unwrap();
    assert_eq!(saved(dir), Results::default());
}

#[test]
fn a_retry_replaces_the_case_and_its_figures() {
    let dir = tempfile::tempdir().unwrap();
    for (outcome, message, cycles) in
        [(Outcome::Error, "no probe", 900), (Outcome::Fail, "it hangs", 800), (Outcome::Pass, "", 100)]
    {
        let journal = Journal::create(dir.path(), Some("run")).unwrap();
        journal
            .record(ended(case("a", "hal", 60.0), outcome, message), Some(image("hal", "a", 5, 50.0, cycles)))
            .unwrap();
    }
    let results = saved(dir.path());
    assert_eq!(heartrig_report::worst(&results), Some(Outcome::Pass));
    assert_eq!(
        results.cases[0].retries,
        ["an earlier attempt ended in an error: no probe", "an earlier attempt failed: it hangs"]
    );
    assert_eq!(results.images, [image("hal", "a", 5, 50.0, 100)]);
    let xml = junit(dir.path());
    assert!(xml.contains("<flakyError") && xml.contains("<flakyFailure"), "{xml}");
}

#[test]
fn a_case_on_another_build_is_kept_without_its_figures() {
    let dir = tempfile::tempdir().unwrap();
    let journal = Journal::create(dir.path(), None).unwrap();
    let first = image("hal", "b", 1, 1.0, 1);
    journal.record(case("b", "hal", 60.0), Some(first.clone())).unwrap();
    let refused = journal.record(case("a", "hal", 60.0), Some(Image { sha256: "bb".into(), ..first.clone() }));
    assert!(matches!(refused, Err(Error::DifferentImages { .. })));
    let results = saved(dir.path());
    assert_eq!((results.cases.len(), results.images), (2, vec![first]));
}

#[test]
fn no_text_or_output_spoils_the_files() {
    let dir = tempfile::tempdir().unwrap();
    let case = Case {
        board: HOSTILE.into(),
        retries: vec![HOSTILE.into()],
        measured: rate(Value::Number(f64::NAN), Value::Integer(1)),
        ..ended(case(HOSTILE, "hal", 1.0), Outcome::Fail, HOSTILE)
    };
    Journal::create(dir.path(), None).unwrap().record(case, None).unwrap();
    let case = saved(dir.path()).cases.remove(0);
    assert_eq!(case.message, HOSTILE);
    assert_eq!(case.notes, ["the target output `bpm` is left out, as it holds NaN"]);
}

#[test]
fn a_file_in_the_folders_place_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = Journal::create(file.path(), None).unwrap_err().to_string();
    assert!(error.starts_with(&format!("cannot create the folder {}: ", file.path().display())), "{error}");
}

#[test]
fn threads_can_share_a_journal() {
    let dir = tempfile::tempdir().unwrap();
    let journal = std::sync::Arc::new(Journal::create(dir.path(), None).unwrap());
    let threads = ["a", "b", "c"].map(|name| {
        let journal = journal.clone();
        std::thread::spawn(move || journal.record(case(name, "hal", 60.0), None).unwrap())
    });
    threads.into_iter().for_each(|thread| thread.join().unwrap());
    assert_eq!(saved(dir.path()).cases.len(), 3);
}

fn printing(name: &str, text: &str) -> Case {
    let (serial_log, serial_bytes) = (Some(SerialLog::path_for(name)), SerialLog(text.as_bytes().into()));
    Case { name: name.into(), serial_log, serial_bytes, ..Case::default() }
}

#[test]
fn a_serial_log_is_its_case_s_last_attempt_s_and_goes_with_its_run() {
    let dir = tempfile::tempdir().unwrap();
    let log = |name| std::fs::read_to_string(dir.path().join(SerialLog::path_for(name))).ok();
    for (name, text) in [("a::b", "first"), ("a_b", "other"), ("a::b", "second")] {
        Journal::create(dir.path(), Some("run")).unwrap().record(printing(name, text), None).unwrap();
    }
    assert_eq!([log("a::b"), log("a_b")], [Some("second".into()), Some("other".into())]);
    let notes = dir.path().join("serial/capture-20260131.log");
    std::fs::write(&notes, "the user's own").unwrap();
    Journal::create(dir.path(), None).unwrap();
    assert!(log("a::b").is_none() && notes.exists());
}

#[test]
fn saved_results_can_name_no_file_but_a_log() {
    let dir = tempfile::tempdir().unwrap();
    let out = dir.path().join("out");
    let case = Case { serial_log: Some("serial/../../beside-00000000.heartrig.log".into()), ..printing("a", "text") };
    std::fs::create_dir_all(out.join("serial")).unwrap();
    std::fs::write(dir.path().join("beside-00000000.heartrig.log"), "kept").unwrap();
    Journal::create(&out, None).unwrap().record(case, None).unwrap();
    assert_eq!(std::fs::read_to_string(dir.path().join("beside-00000000.heartrig.log")).unwrap(), "kept");
    assert_eq!(heartrig_report::load(&out.join("results.json")).unwrap().cases[0].serial_log, None);
}
