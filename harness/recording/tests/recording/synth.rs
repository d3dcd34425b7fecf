//! The generator does what its settings say.

use heartrig_recording::Synth;

use crate::assert_refused;

fn synth(settings: &str) -> Synth {
    toml::from_str(settings).unwrap()
}

fn signal(settings: &str) -> Vec<f64> {
    synth(settings).millivolts().unwrap().collect()
}

fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|v| v * v).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn the_beats_are_exactly_the_signals_peaks() {
    for bpm in [20, 72, 200] {
        let settings = format!("rate_hz = 1000\nbpm = {bpm}\nvariability = 0.05");
        let signal = signal(&settings);
        let is_peak = |n: &usize| signal[*n] > signal[n - 1].max(signal[n + 1]).max(1.0);
        let peaks: Vec<f64> = (1..signal.len() - 1).filter(is_peak).map(|n| n as f64 / 1e3).collect();
        assert!(peaks.len().abs_diff(bpm / 2) <= 3);
        assert_eq!(peaks, synth(&settings).beats().unwrap().collect::<Vec<_>>());
    }
}

#[test]
fn intervals_have_the_stated_mean_and_deviation() {
    let beats: Vec<f64> = synth("seconds = 5000\nbpm = 60\nvariability = 0.1").beats().unwrap().collect();
    let departures: Vec<f64> = beats.windows(2).map(|pair| pair[1] - pair[0] - 1.0).collect();
    assert!(beats.len().abs_diff(5000) < 25);
    assert!((rms(&departures) - 0.1).abs() < 0.005);
}

#[test]
fn disturbances_have_the_stated_size() {
    for (settings, expected) in [
        ("", 0.0),
        ("noise_mv = 0.1", 0.1),
        ("hum_mv = 1", 0.5_f64.sqrt()),
        ("drift_mv = 1", 0.5_f64.sqrt()),
        // One sample in ten.
        ("glitches_per_minute = 3000\nglitch_mv = 2", 0.4_f64.sqrt()),
    ] {
        let found = rms(&signal(&format!("bpm = 0\n{settings}")));
        assert!((found - expected).abs() <= 0.05 * expected, "{settings}: {found}");
    }
}

#[test]
fn the_seed_decides_the_signal() {
    let seeded = |seed| signal(&format!("seed = {seed}\nnoise_mv = 0.1"));
    assert!(seeded(1) == seeded(1) && seeded(1) != seeded(2));
}

#[test]
fn a_setting_out_of_range_is_named() {
    for setting in ["bpm = 1000", "rate_hz = 0", "variability = 1", "hum_hz = 300"] {
        assert_refused(synth(setting).millivolts().map(|_| ()), &[setting]);
    }
}
