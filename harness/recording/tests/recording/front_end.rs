//! Millivolts to codes.

use heartrig_recording::Fixture;

use crate::{assert_refused, codes, flags, in_crate, read};

fn vector_codes() -> Vec<u16> {
    let text = std::fs::read_to_string(in_crate("tests/data/envelope.csv")).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse().unwrap()).collect()
}

#[test]
fn codes_are_within_one_of_scipys() {
    let options = flags("--rate 510 --channel mv");
    let fixture = Fixture::from_recording(&in_crate("tests/data/envelope.csv"), &options, None).unwrap();
    let (ours, scipy) = (codes(&fixture), vector_codes());
    assert!(scipy.len() > 10_000);
    assert_eq!(ours.len(), scipy.len());
    for (n, (ours, scipy)) in ours.iter().zip(scipy).enumerate() {
        assert!(ours.abs_diff(scipy) <= 1, "sample {n}: {ours} for {scipy}");
    }
}

#[test]
fn an_electrode_offset_gives_mid_scale_from_first_sample_to_last() {
    let (fixture, _dir) = read("300\n".repeat(360), &flags("--rate 360 --unit mV")).unwrap();
    let codes = codes(&fixture);
    assert_eq!(codes.len(), 510);
    // Zero volts lies exactly between two codes.
    assert!(codes.iter().all(|code| matches!(code, 2047 | 2048)));
}

#[test]
fn clipping_is_counted_at_both_rails() {
    let steps = ["0\n", "8\n", "-8\n"].map(|level| level.repeat(100)).concat();
    let (fixture, _dir) = read(steps, &flags("--rate 510 --unit mV")).unwrap();
    let mut stream = fixture.codes(510.0).unwrap();
    let codes: Vec<u16> = stream.by_ref().map(Result::unwrap).collect();
    let at = |rail| codes.iter().filter(|code| **code == rail).count() as u64;
    assert!(at(0) > 80 && at(4095) > 80);
    assert_eq!(stream.clipped(), at(0) + at(4095));
}

#[test]
fn a_rate_that_the_filters_cannot_run_at_is_refused() {
    let (fixture, _dir) = read("0\n1\n", &flags("--rate 250 --unit mV")).unwrap();
    for rate in [0.0, 80.0, f64::NAN, f64::INFINITY] {
        assert_refused(fixture.codes(rate), &["more than 80"]);
    }
}
