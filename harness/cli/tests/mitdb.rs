//! `heartrig score` against WFDB's `bxb` on the MIT-BIH database, and `adaptive` against its stated errors.
//! Ignored without `HEARTRIG_DATA`.

use libtest_mimic::{Arguments, Trial};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let data = std::env::var_os("HEARTRIG_DATA").filter(|path| !path.is_empty()).map(PathBuf::from);
    let trial = |annotator: &'static str| {
        let (ignored, data) = (data.is_none(), data.clone());
        let test = move || {
            counts_equal_those_of_bxb(&data.ok_or("set HEARTRIG_DATA")?, annotator);
            Ok(())
        };
        Trial::test(format!("counts_equal_those_of_bxb::{annotator}"), test).with_ignored_flag(ignored)
    };
    let mut trials = Vec::from(["gqrs", "sleepecg"].map(trial));
    for (database, most) in [("mitdb", 98), ("nstdb", 1349)] {
        let (ignored, data) = (data.is_none(), data.clone());
        let test = move || {
            adaptive_errs_no_more_than(most, &data.ok_or("set HEARTRIG_DATA")?.join(database));
            Ok(())
        };
        trials.push(
            Trial::test(format!("adaptive_errs_no_more_than_stated::{database}"), test).with_ignored_flag(ignored),
        );
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn score(database: &Path, options: [&str; 2]) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_heartrig"));
    let output = command.args(["score", "--json"]).args(options).arg(database).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn adaptive_errs_no_more_than(most: u64, database: &Path) {
    let score = score(database, ["--detector", "adaptive"]);
    let sum =
        |key| score["records"].as_array().unwrap().iter().map(|record| record[key].as_u64().unwrap()).sum::<u64>();
    assert!(sum("tp") > 0 && sum("fn") + sum("fp") <= most, "{} missed and {} false", sum("fn"), sum("fp"));
}

fn counts_equal_those_of_bxb(data: &Path, annotator: &str) {
    let score = score(&data.join("mitdb"), ["--annotator", annotator]);
    let row = |record: &Value| {
        format!("{annotator},{},{},{},{}", record["name"].as_str().unwrap(), record["tp"], record["fn"], record["fp"])
    };
    let found: Vec<_> = score["records"].as_array().unwrap().iter().map(row).collect();
    let table = std::fs::read_to_string(data.join("bxb.csv")).unwrap();
    assert_eq!(found, table.lines().filter(|line| line.starts_with(annotator)).collect::<Vec<_>>());
}
