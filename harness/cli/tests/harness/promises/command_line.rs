//! The released commands, flags and case names.

use super::data::{session, stored};
use crate::support::{Run, root, within};

fn heartrig(line: &str) -> Run {
    within(&root(), &Vec::from_iter(line.split_whitespace()))
}

#[test]
fn every_command_and_flag_is_still_parsed() {
    // `--help` keeps the command from running, but only once all that stands before it is understood.
    let parse = |line: &str| heartrig(&format!("{line} --help"));
    parse("run --no-such-flag").expect(2, &["--no-such-flag"]);
    parse("run --inject no-such-way").expect(2, &["no-such-way"]);

    let lines = std::fs::read_to_string(stored("written/commands.txt")).unwrap();
    assert!(lines.lines().count() > 17, "there are 17 commands");
    for line in lines.lines() {
        let parsed = parse(line);
        assert_eq!(parsed.code, 0, "{line}: {}", parsed.text);
    }
}

#[test]
fn every_case_keeps_its_name() {
    for (command, names) in session("written/cases.txt") {
        let listed = heartrig(&command).expect(0, &[]).text;
        for name in names {
            assert!(listed.lines().any(|line| line == name), "`{command}` lacks {name}:\n{listed}");
        }
    }
}
