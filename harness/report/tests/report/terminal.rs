use crate::*;
use expect_test::{expect, expect_file};
use heartrig_report::{case_line, terminal};

#[test]
fn a_good_run_fits_120_columns() {
    let reason = "the rate is 66 BPM, and the reference is 61.2 BPM. It counts the artefact at 19.9 s as a beat, \
                  and the two short intervals raise the mean rate.";
    let cases = ["register", "hal"].map(|drivers| {
        let missed =
            Case { reference: rate(Value::Number(61.2), Value::Number(2.0)), ..case("real-artefact", drivers, 66.0) };
        [
            ended(missed, Outcome::ExpectedFailure, reason),
            case("real-ventricular-beats", drivers, 72.4),
            case("synth-200-bpm", drivers, 200.0),
            Case {
                reference: [("bpm".into(), Value::Integer(0))].into(),
                double: Values::new(),
                ..case("synth-flat-line", drivers, 0.0)
            },
        ]
    });
    let images = vec![image("register", "a", 10, 400.0, 1000), image("hal", "a", 10, 450.5, 900)];
    let text = terminal(&results(cases.concat(), images), false);
    expect_file!["snapshots/good.txt"].assert_eq(&format!("{text}\n"));
    assert!(text.lines().all(|line| line.chars().count() <= 120));
}

#[test]
fn a_troubled_run_shows_every_cause() {
    let bench = Image { board: "bench".into(), is_virtual: false, ..image("hal", "a", 1, 5.0, 500) };
    let images =
        vec![bench, image("ll", "a", 5, 440.0, 880), Image { cases: 2, ..image("cube", "a", 10, 660.0, 1100) }];
    let results = results(troubled(), images);
    let plain = terminal(&results, false);
    expect_file!["snapshots/troubled.txt"].assert_eq(&format!("{plain}\n"));

    let coloured = terminal(&results, true);
    assert!(coloured.contains("\x1b[1;31mFAIL (register)\x1b[0m"));
    let uncoloured: String = format!("m{coloured}").split('\x1b').map(|part| part.split_once('m').unwrap().1).collect();
    assert_eq!(uncoloured, plain);
}

#[test]
fn any_headline_gets_a_table_and_no_case_hides_another() {
    let level = |name: &str, volts| Case {
        name: name.into(),
        headline: Some(Headline { value: "rms".into(), spread: None, unit: "V".into(), more: Vec::new() }),
        measured: [("rms".into(), Value::Number(volts))].into(),
        ..case("grip", "hal", 0.0)
    };
    let tuned = Case { parameters: [("gain".into(), 2.0)].into(), ..level("c", 0.025) };
    expect_file!["snapshots/headline.txt"]
        .assert_eq(&(terminal(&results(vec![level("a", 0.0123), level("b", 0.0456), tuned], vec![]), false) + "\n"));
}

#[test]
fn no_cases_give_only_the_summary() {
    assert_eq!(terminal(&Results::default(), false), "0 passed, 0 expected failures, 0 failed, 0 errors");
}

#[test]
fn user_text_cannot_steer_the_terminal() {
    let case = Case {
        board: HOSTILE.into(),
        notes: vec![HOSTILE.into()],
        ..ended(case(HOSTILE, HOSTILE, 1.0), Outcome::Fail, HOSTILE)
    };
    for text in [case_line(&case, false), terminal(&results(vec![case], vec![image(HOSTILE, "a", 1, 1.0, 1)]), false)] {
        assert!(!text.chars().any(|c| c != '\n' && c.is_control() || c == '\u{202e}'), "{text:?}");
        assert!(text.contains(r"\u{1b}[2J") && text.contains('心'));
    }
}

#[test]
fn progress_lines() {
    let lines: String = troubled()[..4].iter().map(|case| case_line(case, false) + "\n").collect();
    expect![[r#"
        pass              virtual-f767::ecg::hal::steady (0.5 s, 2 retries)
        FAIL              virtual-f767::ecg::register::steady (0.5 s): sample 17 differs at `low-pass`
        pass              dac (0.5 s)
        expected failure  virtual-f767::ecg::hal::small (0.5 s)
    "#]]
    .assert_eq(&lines);
}
