//! The compression's curve on the MIT-BIH database, with the host's build of the target's code.

use crate::database::database;
use anyhow::{Context, Result, ensure};
use heartrig_dsp::compress::{Compressor, Quality, RATE_HZ, decode, narrow};
use heartrig_recording::{Fixture, ReadOptions};

/// The ratio, the PRD and the correlation.
fn round_trip(codes: &[u16], step: f32) -> Result<[f64; 3]> {
    let (mut compressor, mut detector, mut words) = (Compressor::default(), Default::default(), Vec::new());
    for &code in codes {
        compressor.step(&mut detector, code, false, step, |output, word| words.extend((output == 1).then_some(word)));
    }
    let mut decoded = Vec::<f32>::new();
    decode(&words, |frame| decoded.extend(frame));
    ensure!(decoded.len() + 5 * RATE_HZ as usize >= codes.len(), "only {} samples were decoded", decoded.len());
    let pairs = codes.iter().zip(&decoded).map(|(&code, &value)| (narrow(code).into(), value.into()));
    let quality = Quality::of(pairs).context("a record is flat")?;
    Ok([decoded.len() as f64 / (4 * words.len()) as f64, quality.prd, quality.correlation])
}

pub fn run() -> Result<()> {
    let mut records = Vec::new();
    for entry in std::fs::read_dir(database("mitdb")?)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "hea") {
            let options = ReadOptions { channel: Some("0".into()), ..ReadOptions::default() };
            records.push(
                Fixture::from_recording(&path, &options, None)?
                    .codes(RATE_HZ.into())?
                    .collect::<Result<Vec<_>, _>>()?,
            );
        }
    }
    for step in [0.2, 0.4, 0.6, 0.7, 0.8, 1.0, 1.5] {
        let all = records.iter().map(|codes| round_trip(codes, step)).collect::<Result<Vec<_>>>()?;
        let [ratio, prd, correlation] = [0, 1, 2].map(|index| {
            let values = || all.iter().map(move |figures| figures[index]);
            let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
            format!("{:.2} ({least:.1} to {most:.1})", values().sum::<f64>() / all.len() as f64)
        });
        println!("step {step}, mean of {} records: ratio {ratio}, PRD {prd} %, correlation {correlation} %", all.len());
    }
    Ok(())
}
