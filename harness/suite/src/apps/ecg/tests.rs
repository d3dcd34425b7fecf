//! Both versions of the detector, against SciPy's results and against each other.

use super::*;
use std::path::Path;

const VECTORS: &str = include_str!("../../../../recording/tests/data/envelope.csv");
const RESULTS: &str = include_str!("../../../../recording/tests/data/envelope.json");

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
    let fixtures = Fixture::load_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")).unwrap();
    assert!(fixtures.len() >= 10);
    for fixture in fixtures {
        let (mut single, mut plain) = (Envelope::default(), double::Envelope::new());
        for (sample, code) in fixture.codes(510.0).unwrap().map(Result::unwrap).enumerate() {
            let [_, band_pass, envelope] = single.step(code, 0.15).0;
            assert_close([band_pass.into(), envelope.into()], plain.step(code, 0.15).0, sample);
        }
    }
}
