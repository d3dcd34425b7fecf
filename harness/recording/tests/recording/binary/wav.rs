use heartrig_recording::Recording;
use hound::{SampleFormat, WavSpec, WavWriter};

use super::{Folder, counts, floats};
use crate::{assert_refused, flags, in_crate};

fn wav<S: hound::Sample + Copy>(sample_format: SampleFormat, bits: u16, channels: u16, values: &[S]) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let spec = WavSpec { channels, sample_rate: 500, bits_per_sample: bits, sample_format };
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    values.iter().for_each(|&value| writer.write_sample(value).unwrap());
    writer.finalize().unwrap();
    bytes.into_inner()
}

#[test]
fn a_sound_card_recording_needs_its_gain() {
    let path = in_crate("tests/data/sound-card.wav");
    let recording = Recording::open(&path, &flags("--gain 8000")).unwrap();
    assert_eq!((recording.rate_hz(), recording.samples()), (1000.0, 30_000));
    let (low, high) = recording.range_mv();
    assert!((low + 0.344).abs() <= 0.002 && (high - 1.383).abs() <= 0.002, "{low} to {high}");
    assert_refused(Recording::open(&path, &flags("")), &["no scale", "--gain"]);
}

#[test]
fn every_width_and_channel_reads_back() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(2));
    for bits in [8, 16, 24, 32] {
        for channels in 1..=3 {
            let written = counts(&mut random, bits.into(), 600);
            folder.with("r.wav", wav(SampleFormat::Int, bits, channels, &written));
            for n in 0..channels.into() {
                let expected = floats(written[n..].iter().step_by(channels.into()));
                assert_eq!(folder.values("r.wav", &format!("--gain 1 --channel {n}")), expected);
            }
        }
    }
    folder.with("r.wav", wav(SampleFormat::Float, 32, 2, &[0.0f32, 0.5, 0.0, -0.25]));
    assert_eq!(folder.values("r.wav", "--unit mV --channel 1"), [0.5, -0.25]);
}

#[test]
fn bad_files_are_refused() {
    let (folder, sound) = (Folder::new(), wav(SampleFormat::Int, 24, 2, &[1, 2, 3, 4, 5, 6]));
    for length in 4..sound.len() {
        assert_refused(folder.with("r.wav", &sound[..length]).open("r.wav", "--gain 1"), &["truncated"]);
    }
    folder.with("r.wav", wav(SampleFormat::Float, 32, 1, &[0.0, f32::NAN, 1.0]));
    assert_refused(folder.open("r.wav", "--unit mV"), &["sample 1", "--from"]);
    assert_eq!(folder.values("r.wav", "--unit mV --from 0.004"), [1.0]);
    folder.survives_damage("r.wav", &sound, "--gain 1");
}
