//! `[[variants]]` and `[reference]`, with heartrig's register-level image standing in for a user's.

use crate::support::{Run, SHORT, config, firmware, run};
use std::fs;
use tempfile::TempDir;

fn project(lines: &str) -> (TempDir, String) {
    let (folder, path) = config(lines);
    fs::copy(firmware("register,f767", &[]), folder.path().join("source.elf")).unwrap();
    (folder, path)
}

fn short(config: &str, more: &[&str]) -> Run {
    run(&[&SHORT, &["--config", config][..], more].concat())
}

const ONE: &str = "[[variants]]\nname = 'mine'\nelf = 'source.elf'\n";

#[test]
fn columns_stand_as_listed_and_the_last_is_the_yardstick() {
    let built = "[[variants]]\nname = 'z'\nelf = '{chip}.elf'\nbuild = 'cp source.elf {chip}.elf'\n";
    let (_folder, path) = project(&format!("{built}[[variants]]\nname = 'register'\n{ONE}"));
    let done = short(&path, &[]).expect(0, &["Running `cp source.elf f767.elf`", "z - mine", "register - mine"]);
    assert_eq!(done.outcomes(), ["pass"; 3]);
    assert_eq!(short(&path, &["--variants", "z"]).outcomes(), ["pass"]);
    short(&path, &["--variants", "hal"]).expect(2, &["no variant `hal`; choose from z, register, mine"]);
}

#[test]
fn a_bad_variant_stops_the_run_before_any_case() {
    let other = "[[variants]]\nname = 'other'\n";
    for (lines, cause) in [
        (format!("{ONE}{ONE}"), "heartrig.toml:8: the variant `mine` is listed twice"),
        (format!("{ONE}{other}"), "give its `elf` or its `package`"),
        (format!("{ONE}{other}elf = 'x'\nbuild = 'echo no rule >&2; exit 4'"), "failed (exit status: 4)\nno rule"),
        (format!("{ONE}{other}elf = 'x'\nbuild = 'true'"), "made no"),
        (format!("{ONE}{other}elf = 'heartrig.toml'"), "it is not an ELF file"),
        (format!("app = 'pump'\n{ONE}"), "holds the application `ecg`; put `app = \"ecg\"`"),
        ("app = 'pump'".into(), "no `hal` image of your `pump`"),
        (format!("{ONE}[reference]"), "either a `command` or `expected`"),
        (format!("{ONE}[reference]\ncommand = 'echo oops >&2; false'"), "on clean, the reference command"),
        (format!("{ONE}[reference]\ncommand = 'exec sleep 60'\ntimeout_s = 1"), "did not end within 1 s"),
        (format!("{ONE}[reference]\ncommand = 'echo frame,output,value'"), "its output has no row"),
        (
            format!("{ONE}[reference]\ncommand = 'echo frame,output,value; echo 1,bmp,2'"),
            ":2: there is no output `bmp`",
        ),
        (format!("{ONE}[reference]\nexpected = '{{fixture}}.csv'"), "clean.csv"),
    ] {
        let done = short(&project(&lines).1, &[]).expect(2, &[cause]);
        assert!(!done.text.contains("::mine ("), "{}", done.text);
    }
}

#[test]
fn a_file_of_expected_outputs_is_held_to_its_tolerance() {
    let (folder, path) =
        project(&format!("{ONE}[reference]\nexpected = '{{fixture}}.csv'\n[reference.outputs.beats]\ntime_s = 0.01"));
    let results = run(&[&SHORT[..], &["--drivers", "register"]].concat()).results();
    let beats = results["cases"][0]["measured"]["beats"].as_array().unwrap();
    for (shift, code, phrase) in
        [(0.008, 0, "1 passed"), (0.013, 1, "`beats` leaves the reference model: event 1 is at")]
    {
        let rows: String = beats.iter().map(|time| format!("{},beats,\n", time.as_f64().unwrap() + shift)).collect();
        fs::write(folder.path().join("clean.csv"), format!("seconds,output,value\n{rows}")).unwrap();
        short(&path, &[]).expect(code, &[phrase]);
    }
}

#[test]
fn a_command_gets_the_codes_and_the_parameters() {
    let model = "cat >in.csv; echo $HEARTRIG_RATE $HEARTRIG_FIXTURE $HEARTRIG_PARAMETER_THRESHOLD >env; \
                 echo frame,output,value; echo 600,valid,1";
    let (folder, path) = project(&format!("{ONE}[reference]\ncommand = '{model}'"));
    short(&path, &["--set", "threshold=0.125"])
        .expect(1, &["at sample 600 (1.176 s) the target has 0 and the model 1"]);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("env"), "510 clean 0.125\n");
    assert!(read("in.csv").starts_with("ecg\n204") && read("in.csv").lines().count() == 1 + 5 * 510);
}
