//! The public databases: accuracy and speed beside sleepecg, and the target's score beside the host's.

use crate::command::{Measured, best, heartrig, measure, peer};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::path::PathBuf;

const DETECTORS: [&str; 3] = ["envelope", "wavelet", "adaptive"];
const TUNED_ON: [&str; 8] = ["102", "106", "108", "119", "124", "201", "203", "208"];

pub fn database(name: &str) -> Result<PathBuf> {
    let data = std::env::var_os("HEARTRIG_DATA")
        .context("set HEARTRIG_DATA to the folder that holds mitdb, nstdb and wfdb")?;
    Ok(std::path::absolute(data)?.join(name))
}

/// Each record's name, errors and beats.
fn records(score: &Measured) -> Result<Vec<(String, u64, u64)>> {
    let score: Value = serde_json::from_str(&score.output)?;
    let record = |record: &Value| {
        let [found, missed, wrong] = ["tp", "fn", "fp"].map(|key| record[key].as_u64());
        Some((record["name"].as_str()?.into(), missed? + wrong?, found? + missed?))
    };
    score["records"].as_array().and_then(|all| all.iter().map(record).collect()).context("`score` printed no records")
}

fn share(score: &Measured, keep: impl Fn(&str) -> bool) -> Result<String> {
    let kept = records(score)?.into_iter().filter(|record| keep(&record.0));
    let (errors, beats) = kept.fold((0, 0), |(errors, beats), record| (errors + record.1, beats + record.2));
    Ok(format!("{errors} of {beats}, {:.2} %", errors as f64 / beats as f64 * 100.0))
}

fn each(score: &Measured) -> Result<String> {
    Ok(Vec::from_iter(records(score)?.iter().map(|(name, errors, _)| format!("{name} {errors}"))).join(", "))
}

pub fn on_host() -> Result<()> {
    let (heartrig, python, mitdb, nstdb) =
        (heartrig()?, peer("venv/bin/python")?, database("mitdb")?, database("nstdb")?);
    let sleepecg = best(&[&python, &"benchmarks/peer.py", &mitdb, &"none"])?;
    let working: f64 = sleepecg.output.trim().parse()?;
    println!("sleepecg with wfdb: {:.2} s, of which {working:.2} s after its imports", sleepecg.seconds);
    for detector in DETECTORS {
        let score = best(&[&heartrig, &"score", &mitdb, &"--json", &"--detector", &detector])?;
        let (whole, after) = (sleepecg.seconds / score.seconds, working / score.seconds);
        println!("{detector}: {:.2} s, {whole:.1} times as fast, or {after:.1} without the imports", score.seconds);
        println!(
            "  mitdb errors: {}; held out: {}",
            share(&score, |_| true)?,
            share(&score, |name| !TUNED_ON.contains(&name))?
        );
        println!(
            "  nstdb errors: {}",
            each(&measure(&[&heartrig, &"score", &nstdb, &"--json", &"--detector", &detector])?)?
        );
    }
    let copy = tempfile::tempdir()?;
    for entry in std::fs::read_dir(&nstdb)? {
        let entry = entry?;
        std::fs::copy(entry.path(), copy.path().join(entry.file_name()))?;
    }
    measure(&[&python, &"benchmarks/peer.py", &nstdb, &copy.path()])?;
    let score = measure(&[&heartrig, &"score", &copy.path(), &"--json", &"--annotator", &"peer"])?;
    println!("sleepecg\n  nstdb errors: {}", each(&score)?);
    Ok(())
}

pub fn on_target(detector: &str) -> Result<()> {
    let (heartrig, mitdb) = (heartrig()?, database("mitdb")?);
    let host = measure(&[&heartrig, &"score", &mitdb, &"--json", &"--detector", &detector])?;
    let board = "--board=virtual-f767";
    let target =
        measure(&[&heartrig, &"score", &mitdb, &"--json", &"--detector", &detector, &board, &"--drivers=register"])?;
    ensure!(records(&host)? == records(&target)?, "the scores differ: {} and {}", each(&host)?, each(&target)?);
    let (errors, seconds) = (share(&target, |_| true)?, target.seconds);
    println!("{detector} on the target, in {seconds:.0} s: {errors}, and each record's score is the host's");
    Ok(())
}
