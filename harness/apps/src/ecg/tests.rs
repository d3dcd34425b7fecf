//! Both versions of the detector, against SciPy's results and against each other.

use super::detectors::{self, HostDetector};
use super::double;
use heartrig_dsp::ecg::{self, Detector, Envelope};
use heartrig_recording::Comparison;
use heartrig_recording::Fixture;
use heartrig_recording::Reference;
use heartrig_runner::Cue;
use heartrig_suite::play::outputs::number;
use std::path::Path;

const VECTORS: &str = include_str!("../../../recording/tests/data/envelope.csv");
const RESULTS: &str = include_str!("../../../recording/tests/data/envelope.json");

/// Each sample's code, band-passed signal and envelope.
fn vectors() -> impl Iterator<Item = (u16, [f64; 2])> {
    VECTORS.lines().skip(1).map(|line| {
        let fields: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        (fields[1] as u16, [fields[2], fields[3]])
    })
}

fn assert_close(found: [f64; 2], expected: [f64; 2], sample: usize) {
    assert!((0..2).all(|stage| (found[stage] - expected[stage]).abs() < 1e-4), "{sample}: {found:?} for {expected:?}");
}

#[test]
fn both_versions_match_scipy() {
    let expected: serde_json::Value = serde_json::from_str(RESULTS).unwrap();
    let numbers = |key: &str| expected[key].as_array().unwrap().iter().map(|n| n.as_f64().unwrap()).collect::<Vec<_>>();
    let (mut single, mut plain) = (ecg::Ecg::<Envelope>::default(), double::Envelope::new());
    let (mut edges, mut beats, mut results) = ([vec![], vec![]], vec![], ecg::Results::default());
    for (sample, (code, stages)) in vectors().enumerate() {
        let (step, (plain_stages, fired)) = (single.step(code, false, 0.15), plain.step(code, 0.15));
        assert_close([step.stages[1].into(), step.stages[2].into()], stages, sample);
        assert_close(plain_stages, stages, sample);
        edges[0].extend(step.beat.map(|_| sample as f64));
        edges[1].extend(fired.then_some(sample as f64));
        beats.extend(step.beat.map(|beat| f64::from(beat) / 510.0));
        assert_eq!(step.results.valid, sample == 15299);
        results = step.results;
    }
    let within = |found: &[f64], key, limit: f64| {
        found.len() == numbers(key).len() && found.iter().zip(numbers(key)).all(|(a, b)| (a - b).abs() <= limit)
    };
    assert!(edges.iter().all(|edges| within(edges, "edge_samples", 1.0)), "{edges:?}");
    assert!(within(&beats, "true_beat_seconds", 0.005), "{beats:?}");
    assert_eq!(
        [results.bpm, results.bpm_sd].map(u64::from),
        ["bpm", "bpm_sd"].map(|key| expected[key].as_u64().unwrap())
    );
    assert_eq!(number(&double::rate(&beats), "bpm"), expected["bpm"].as_f64());
}

#[test]
fn single_precision_stays_with_double_on_every_fixture() {
    for fixture in fixtures() {
        let (mut single, mut plain) = (Envelope::default(), double::Envelope::new());
        for (sample, code) in fixture.codes(510.0).unwrap().map(Result::unwrap).enumerate() {
            let [_, band_pass, envelope] = single.step(code, 0.15).0;
            assert_close([band_pass.into(), envelope.into()], plain.step(code, 0.15).0, sample);
        }
    }
}

fn fixtures() -> Vec<Fixture> {
    let fixtures = Fixture::load_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")).unwrap();
    assert!(fixtures.len() >= 10);
    fixtures
}

fn codes(fixture: &Fixture) -> Vec<u16> {
    fixture.codes(510.0).unwrap().map(Result::unwrap).collect()
}

fn named(name: &str) -> HostDetector {
    detectors::all().into_iter().find(|detector| detector.name == name).unwrap()
}

fn found(detector: &str, codes: &[u16]) -> Vec<f64> {
    let mut beats = Vec::new();
    ((named(detector).beat_finder)(&[]).unwrap().find)(codes, &mut beats);
    beats.into_iter().map(|frame| f64::from(frame) / 510.0).collect()
}

#[test]
fn the_plain_versions_find_the_same_beats() {
    for (fixture, detector) in fixtures().iter().flat_map(|fixture| [(fixture, "wavelet"), (fixture, "adaptive")]) {
        let (codes, HostDetector { plain, parameter, .. }) = (codes(fixture), named(detector));
        let cues = Box::new(codes.iter().map(|&code| Ok(Cue::Sample(code))));
        let double: Vec<_> = double::beats(plain(), parameter.into(), cues).unwrap();
        let single = found(detector, &codes);
        let agree = single.iter().zip(&double).all(|(single, double)| (single - double.max(0.0)).abs() < 0.005);
        assert!(agree && single.len() == double.len(), "{detector} on {}: {single:?} and {double:?}", fixture.name());
    }
}

#[test]
fn adaptive_finds_no_beat_in_a_flat_line_or_in_hum() {
    let mut random = fastrand::Rng::with_seed(1);
    // 660 codes are 1 mV at the electrodes.
    for (hz, size) in [(0.0, 0.0), (50.0, 30.0), (60.0, 30.0), (49.8, 660.0), (60.2, 660.0), (50.0, 1900.0)] {
        let hum = |n: u32| size * (std::f64::consts::TAU * hz * f64::from(n) / 510.0 + 1.0).sin();
        let codes = Vec::from_iter((0..30 * 510).map(|n| (2046.0 + hum(n)) as u16 + random.u16(0..4)));
        assert_eq!(found("adaptive", &codes), [0.0; 0], "{size} codes at {hz} Hz");
    }
}

#[test]
fn adaptive_recovers_within_3_s_of_a_lead_coming_back() {
    for fixture in fixtures().iter().filter(|fixture| fixture.name().starts_with("real")) {
        let (whole, Reference::Beats(beats)) = (codes(fixture), fixture.reference()) else { panic!("no beats") };
        for (level, gain) in [(0, 1.0), (2048, 0.3), (4095, 1.0), (4095, 0.3)] {
            let back = whole.iter().map(|&code| (2048.0 + gain * (f64::from(code) - 2048.0)) as u16);
            let codes = Vec::from_iter(whole.iter().copied().chain([level; 5 * 510]).chain(back));
            let returned = (whole.len() + 5 * 510) as f64 / 510.0;
            let after = Vec::from_iter(found("adaptive", &codes).into_iter().map(|time| time - returned));
            let mut comparison = Comparison::of(beats, &after, 3.0);
            comparison.missed.retain(|&time| time < fixture.seconds() - 2.0);
            let errors = [comparison.missed, comparison.false_detections].concat();
            assert_eq!(errors, [0.0; 0], "{} after {level}, at a gain of {gain}", fixture.name());
        }
    }
}

#[test]
fn adaptive_keeps_to_4_kib_and_looks_less_than_2_s_ahead() {
    assert!(size_of::<ecg::Adaptive>() <= 4096);
    for fixture in fixtures() {
        let mut detector = ecg::Adaptive::default();
        let ages = codes(&fixture).into_iter().filter_map(|code| detector.step(code, ecg::Adaptive::PARAMETER).1);
        assert!(ages.max() <= Some(2 * 510), "{}", fixture.name());
    }
}
