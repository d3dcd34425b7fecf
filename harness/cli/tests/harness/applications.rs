//! The other applications' cases pass, and can fail.

use crate::support::*;

#[test]
fn ecg_monitor_passes_on_the_f103() {
    run(&["--app", "ecg-monitor"]).expect(0, &["on virtual-f103", "10 passed"]);
}

#[test]
fn ecg_monitor_passes_on_the_other_chips() {
    let arguments =
        ["at-1-hz", "1000-hz", "lead-off", "bad-", "--app", "ecg-monitor", "--board", "virtual-f407,virtual-f767"];
    run(&arguments).expect(0, &["16 passed"]);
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
