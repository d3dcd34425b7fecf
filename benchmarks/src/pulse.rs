//! `ppg` on the virtual F407, beside the ECG that was recorded with the pulse.

use crate::firmware::{build_in, checkout};
use crate::{board::rig, database::database};
use anyhow::{Result, ensure};
use heartrig_recording::{Fixture, ReadOptions};
use heartrig_runner::{Cue, EventKind, Image, Injection, Link};
use heartrig_virtual_board::{F407, VirtualBoard};

const RECORDED_HZ: f64 = 250.0;
/// The record, its ECG's channel, the counts for a millivolt of pulse, and the seconds without artefact or missing samples.
const STRETCHES: [(&str, &str, f64, [f64; 2]); 3] =
    [("a103l", "II", 20.0, [15.0, 160.0]), ("v102s", "V", 40.0, [13.0, 52.0]), ("v102s", "V", 40.0, [53.0, 94.0])];

fn read(record: &str, channel: &str, gain: f64, [from, to]: [f64; 2]) -> Result<Vec<f64>> {
    let (channel, gain, from, to) = (Some(channel.into()), Some(gain), Some(from), Some(to));
    let (path, options) = (
        database("wfdb")?.join(format!("{record}.hea")),
        ReadOptions { channel, gain, from, to, ..Default::default() },
    );
    Ok(Fixture::from_recording(&path, &options, None)?.millivolts()?.collect::<Result<_, _>>()?)
}

/// Where the ECG first gets steep, after a quarter of a second's rest.
fn beats(ecg: &[f64]) -> Vec<f64> {
    let slopes = Vec::from_iter(ecg.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    let (mut sorted, mut beats) = (slopes.clone(), Vec::<f64>::new());
    sorted.sort_by(f64::total_cmp);
    for (n, _) in slopes.iter().enumerate().filter(|(_, slope)| **slope > 0.6 * sorted[sorted.len() * 99 / 100]) {
        let time = n as f64 / RECORDED_HZ;
        beats.extend(beats.last().is_none_or(|last| time > last + 0.25).then_some(time));
    }
    beats
}

/// At 200 Hz. Each pulse of v102s overflows its 12 bits and wraps round, which is undone.
fn codes(mut pulse: Vec<f64>, gain: f64) -> Vec<u16> {
    for n in 1..pulse.len() {
        pulse[n] -= ((pulse[n] - pulse[n - 1]) * gain / 4096.0).round() * 4096.0 / gain;
    }
    let at = |n: usize| pulse[n * 5 / 4] + (pulse[n * 5 / 4 + 1] - pulse[n * 5 / 4]) * (n % 4) as f64 / 4.0 - pulse[0];
    (0..(pulse.len() - 1) * 4 / 5).map(|n| ((2200.0 + at(n)) * 4095.0 / 3300.0).round() as u16).collect()
}

pub fn run() -> Result<()> {
    let image = Image::load(&build_in(&checkout().join("firmware"), "ppg", &["register", "f407"])?)?;
    let mut rig = rig(&VirtualBoard::new(&F407), "STM32F407VGTx");
    for (record, lead, gain, stretch) in STRETCHES {
        let (ecg, pulse) =
            (beats(&read(record, lead, 1e3, stretch)?), codes(read(record, "PLETH", gain, stretch)?, gain));
        let (mut target, mut rates) = (rig.boot(&image, Link::Probe)?, Vec::<(f64, f64)>::new());
        target.start(Injection::Memory, false)?;
        target.play(Box::new(pulse.into_iter().map(|code| Ok(Cue::Sample(code)))), &mut |event| match event.kind {
            EventKind::Output(0) => rates.push((event.frame as f64 / 200.0, rates.last().map_or(0.0, |last| last.1))),
            EventKind::Output(2) => rates.last_mut().into_iter().for_each(|last| last.1 = event.value.into()),
            _ => {}
        })?;
        // From the first rate that has five intervals of each kind behind it.
        let gaps = Vec::from_iter(rates.iter().skip(6).map(|&(time, bpm)| {
            let last = ecg.partition_point(|&beat| beat < time - 0.05) - 1;
            bpm - 300.0 / (ecg[last] - ecg[last - 5])
        }));
        let (mean, worst) =
            (gaps.iter().sum::<f64>() / gaps.len() as f64, gaps.iter().fold(0f64, |most, gap| most.max(gap.abs())));
        let (within, all) = (gaps.iter().filter(|gap| gap.abs() <= 2.0).count(), gaps.len());
        println!(
            "{record} {stretch:?} s: {} pulses, {} beats; mean difference {mean:+.2} BPM; {within} of {all} rates within 2, worst {worst:.1}",
            rates.len(),
            ecg.len()
        );
        ensure!(mean.abs() <= 2.0 && 100 * within >= 95 * all, "the rate is off");
    }
    Ok(())
}
