//! `heartrig score` against WFDB's `bxb` on the MIT-BIH database. Ignored without `HEARTRIG_DATA`.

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
    libtest_mimic::run(&Arguments::from_args(), ["gqrs", "sleepecg"].map(trial).into()).exit_code()
}

fn counts_equal_those_of_bxb(data: &Path, annotator: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_heartrig"));
    let output = command.args(["score", "--json", "--annotator", annotator]).arg(data.join("mitdb")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let score: Value = serde_json::from_slice(&output.stdout).unwrap();
    let row = |record: &Value| {
        format!("{annotator},{},{},{},{}", record["name"].as_str().unwrap(), record["tp"], record["fn"], record["fp"])
    };
    let found: Vec<_> = score["records"].as_array().unwrap().iter().map(row).collect();
    let table = std::fs::read_to_string(data.join("bxb.csv")).unwrap();
    assert_eq!(found, table.lines().filter(|line| line.starts_with(annotator)).collect::<Vec<_>>());
}
