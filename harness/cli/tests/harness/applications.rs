//! The other applications' cases pass, and can fail.

use crate::support::*;

#[test]
fn ecg_monitor_passes_on_the_f103() {
    run(&["--app", "ecg-monitor"]).expect(0, &["on virtual-f103", "10 passed"]);
}

#[test]
fn ecg_monitor_passes_on_the_other_chips() {
    let arguments = ["1000-hz", "lead-off", "bad-", "--app", "ecg-monitor", "--board", "virtual-f407,virtual-f767"];
    run(&arguments).expect(0, &["12 passed"]);
}

#[test]
fn ecg_monitor_fails_with_a_wrong_clock_or_a_deaf_lead() {
    let edits = [
        ("dsp/src/monitor.rs", "1_000_000 + self.rest", "1_004_000 + self.rest"),
        ("drivers/register/src/f103/monitor.rs", "(3 << 8)", "(1 << 8)"),
    ];
    let elf = firmware_of("ecg-monitor", "register,f103", &edits);
    let run = run(&["at-1-hz", "lead-off", "--board", "virtual-f103", "--firmware", elf.to_str().unwrap()]);
    run.expect(1, &["a minute's samples took 60.2", "with PB9 high, 0 lines were `!`"]);
}

#[test]
fn an_f103_cannot_be_read_in_sleep_without_a_dma_clock() {
    let edit = ("drivers/register/src/f103/clock.rs", "set_dma1en(true)", "set_dma1en(false)");
    let elf = firmware_of("ecg-monitor", "register,f103", &[edit]);
    let arguments = ["bad-commands", "--board", "virtual-f103", "--firmware", elf.to_str().unwrap()];
    assert_ne!(run(&arguments).code, 0);
    let (_folder, config) = config("[boards.virtual-f103]\nsleep = false");
    within(&root(), &["doctor", "--board", "virtual-f103", "--config", &config])
        .expect(0, &["counts, at 72 MHz", "no DAC"]);
}

#[test]
fn an_application_names_the_boards_that_it_runs_on() {
    run(&["--board", "virtual-f103"])
        .expect(2, &["`ecg` does not run on virtual-f103", "virtual-f767 or virtual-f407"]);
}

#[test]
fn ppg_passes_and_reports_its_variability() {
    run(&["--app", "ppg"]).expect(0, &["16 passed", "sdnn_ms", "rmssd_ms"]);
}

#[test]
fn ppg_fails_with_a_lost_sample_a_wrong_packet_or_a_late_led() {
    let edits = [
        (
            "drivers/register/src/ppg.rs",
            "Ring::new(2, SENSOR_CHANNEL, TIM3_TRIGGER",
            "Ring::new(2, SENSOR_CHANNEL, TIM3_TRIGGER - 2",
        ),
        ("dsp/src/ppg/intervals.rs", "STOP => self.stopped = true", "STOP => self.stopped = false"),
        ("apps/ppg/src/main.rs", "set_led(step.in_beat)", "set_led(step.stages[0] > 0.0)"),
    ];
    let elf = firmware_of("ppg", "register,f407", &edits);
    let run =
        run(&["packets", "beat-led", "no-sample", "--board", "virtual-f407", "--firmware", elf.to_str().unwrap()]);
    run.expect(1, &["subcommand 1 with index 0 brought", "PD15 is lit at sample", "3 failed"]);
}

#[test]
fn the_live_view_has_the_pulses_variability() {
    let arguments = ["monitor", "--plain", "--app", "ppg", "--seconds", "6", "--speed", "100"];
    within(&root(), &arguments).expect(0, &["BPM", "sdnn_ms", "rmssd_ms"]);
}

/// The recordings take the longest, so each driver set plays one, and both play the real one over SPI.
#[test]
fn emg_lbia_passes_with_the_register_drivers() {
    let cases = ["real", "over-spi", "saturated", "::lbia-", "commands", "refus", "no-key", "battery", "sleep"];
    run(&[&cases[..], &["--app", "emg-lbia", "--drivers", "register"]].concat())
        .expect(0, &["11 passed", "at 20 dB SNR"]);
}

#[test]
fn emg_lbia_passes_with_the_hal() {
    let cases = ["synth", "over-spi", "::lbia-", "commands", "refusals", "battery"];
    run(&[&cases[..], &["--app", "emg-lbia", "--drivers", "hal"]].concat()).expect(0, &["7 passed"]);
}

#[test]
fn emg_lbia_fails_with_a_replay_a_wrong_threshold_or_a_loaded_dac() {
    let edits = [
        ("dsp/src/emg_lbia/channel.rs", "number <= self.received", "number < self.received"),
        ("apps/emg-lbia/src/device.rs", "self.percent < 40.0", "self.percent < 35.0"),
        ("drivers/register/src/emg.rs", ".chain(DAC_GUARD)", ".chain(DAC_GUARD.filter(|_| false))"),
        ("apps/emg-lbia/src/converter.rs", "(2, 1 << 8)", "(2, 0)"),
    ];
    let elf = firmware_of("emg-lbia", "register,f407", &edits);
    let cases = ["refusals", "battery", "on-load", "over-spi"];
    run(&[&cases[..], &["--board", "virtual-f407", "--firmware", elf.to_str().unwrap()]].concat())
        .expect(1, &["not 0x20 for [Replayed]", "at 3.756 V", "the reply to LBIAS has the flags 0x10000", "4 failed"]);
}

#[test]
fn ecg_compress_passes_and_a_coarse_step_fails() {
    let cases = ["supine", "ventricular", "040", "flat", "hum-60", "serial-stream", "--app", "ecg-compress"];
    run(&cases).expect(0, &["10 passed, 2 expected failures", "prd_percent", "correlation_percent"]);
    run(&["supine::register", "--app", "ecg-compress", "--set", "step=4"]).expect(1, &["correlates with the input by"]);
}

#[test]
fn a_signal_that_is_too_short_is_named() {
    let run = run(&[&SHORT[..], &["--app", "ecg-compress", "--drivers", "register"]].concat());
    run.expect(3, &["give it a signal of 8 s or more"]);
}

#[test]
fn several_channels_survive_an_export_and_an_add() {
    let folder = tempfile::TempDir::new().unwrap();
    let fixture = |words: &str| {
        let arguments = Vec::from_iter(["fixture"].into_iter().chain(words.split(' ')).chain(["--fixtures", "."]));
        within(folder.path(), &arguments).expect(0, &[]);
    };
    fixture("synth made --kind emg --seconds 2");
    fixture("export made --out made.csv");
    fixture("add made.csv --name added --kind emg --channels 2,0");
    let codes = |name: &str, channel| {
        let fixture = heartrig_recording::Fixture::load(&folder.path().join(name), name).unwrap();
        Vec::from_iter(fixture.channel_codes(channel, 1000.0).unwrap().map(Result::unwrap))
    };
    // The mean is taken off, and each side rounds.
    let spread = |added, made| {
        let pairs = codes("added", added).into_iter().zip(codes("made", made));
        let gaps = Vec::from_iter(pairs.map(|(a, b)| i32::from(a as i16) - i32::from(b as i16)));
        gaps.iter().max().unwrap() - gaps.iter().min().unwrap()
    };
    assert!(spread(0, 2) <= 1 && spread(1, 0) <= 1 && spread(0, 0) > 1000);
}
