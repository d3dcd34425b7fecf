//! The harness can fail, and says why.

use crate::support::*;
use tempfile::TempDir;

#[test]
fn an_altered_coefficient_is_traced_to_its_stage() {
    // A few bits in the last place: the rate does not move.
    let elf = firmware("register,f767", &[("dsp/src/ecg/envelope.rs", "0.9101698451", "0.9101700000")]);
    let run = run_image(&elf, &["--bpm", "72"]).expect(1, &["first differ at sample", "in stage `envelope`"]);
    assert_eq!(run.outcomes(), ["fail"]);
    let case = &run.results()["cases"][0];
    assert_eq!(case["measured"]["bpm"], case["host"]["bpm"]);
}

#[test]
fn a_late_mismatch_names_its_very_sample() {
    let wrong = "self.detector.step(code + u16::from(self.samples == 2301), parameter)";
    let elf = firmware("register,f767", &[("dsp/src/ecg/mod.rs", "self.detector.step(code, parameter)", wrong)]);
    run_image(&elf, &[]).expect(1, &["first differ at sample 2301 (4.512 s), in stage `volts`"]);
}

#[test]
fn a_wrong_reference_rate_fails() {
    let run = run(&[&SHORT[..], &["--bpm", "90"]].concat()).expect(1, &["the reference 90 BPM, more than 2 BPM apart"]);
    assert_eq!(run.outcomes(), ["fail", "fail"]);
    assert!(std::fs::read_to_string(run.out.path().join("junit.xml")).unwrap().contains("<failure"));
}

#[test]
fn a_driver_that_forgets_the_adc_clock_fails() {
    let elf =
        firmware("register,f767", &[("drivers/register/src/ecg.rs", "w.set_adc1en(true)", "w.set_adc1en(false)")]);
    let phrases = ["while the clock of ADC was off", "bit 8 of RCC.APB2ENR", "drivers/register/src/ecg.rs:"];
    assert_eq!(run_image(&elf, &[]).expect(1, &phrases).outcomes(), ["fail"]);
}

#[test]
fn a_hang_fails_and_is_located() {
    let hang = "while self.samples == 700 {}\n let previous = self.results;";
    let elf = firmware("register,f767", &[("dsp/src/ecg/mod.rs", "let previous = self.results;", hang)]);
    let phrases = ["the firmware hangs", "after 700 samples", "dsp/src/ecg/mod.rs"];
    assert_eq!(run_image(&elf, &[]).expect(1, &phrases).outcomes(), ["fail"]);
}

#[test]
fn a_board_without_the_image_is_an_error_of_the_rig() {
    let (_folder, config) = config("[boards.virtual-f767]\nflash = false");
    let run = run_image(&firmware("register,f767", &[]), &["--config", &config]).expect(3, &["stale image"]);
    assert_eq!(run.outcomes(), ["error"]);
}

#[test]
fn an_expected_failure_passes_the_run_and_an_unexpected_pass_does_not() {
    let expected = run(&["real-bigeminy::register"]).expect(0, &["under the fixed threshold"]);
    assert_eq!(expected.outcomes(), ["expected-failure"]);

    let fixtures = TempDir::new().unwrap();
    copy_tree(&root().join("fixtures/synth-072-bpm"), &fixtures.path().join("easy"));
    let marked = "[expected_failures]\nenvelope = 'too hard'\n[tolerance]";
    edit(&fixtures.path().join("easy/fixture.toml"), "[tolerance]", marked);
    run(&["easy::register", "--fixtures", fixtures.path().to_str().unwrap()])
        .expect(1, &["unexpected pass", "too hard"]);
}

#[test]
fn an_expected_failure_does_not_excuse_a_mismatch() {
    let elf = firmware("register,f767", &[("dsp/src/ecg/envelope.rs", "0.9101698451", "0.9101700000")]);
    run(&["real-bigeminy", "--firmware", elf.to_str().unwrap()]).expect(1, &["first differ"]);
}

#[test]
fn a_probe_that_is_gone_for_good_is_an_error_with_its_retries_shown() {
    let (_folder, config) =
        config("[boards.virtual-f767]\nfaults = [{ kind = 'probe-disconnect', during = 'stream', after = 500 }]");
    let run = run_image(&firmware("register,f767", &[]), &["--config", &config]).expect(3, &["1 error", "1 retried"]);
    assert_eq!(run.results()["cases"][0]["retries"].as_array().unwrap().len(), 2);
}

#[test]
fn the_detectors_agree_with_the_host_and_are_compared() {
    // The limits below are for an image that does not wait for its ADC.
    let run = run(&["real-bigeminy", "--detector", "envelope,wavelet,adaptive", "--acquisition", "dma"]);
    let run = run.expect(0, &["4 passed, 2 expected failures", "accuracy against cost"]);
    let row = |name: &str| {
        let line = run.text.lines().find(|line| line.starts_with(name) && line.contains(" register ")).unwrap();
        Vec::from_iter(line.split_whitespace().skip(2).map(|cell| cell.parse::<f64>().unwrap()))
    };
    assert_eq!([row("envelope")[2], row("wavelet")[2], row("adaptive")[2]], [100.0, 0.0, 0.0]);
    assert!(row("envelope")[3] <= 400.0 && row("adaptive")[3] <= 1000.0, "{}", run.text);
}
