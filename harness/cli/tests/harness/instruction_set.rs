//! The virtual F767 runs double precision, and an instruction that it cannot run is no fault of the firmware.

use crate::c_image;
use crate::support::{f767_settings, has, rig_on, root, sawtooth, within};
use heartrig_runner::{Cue, EventKind, Image, Injection};
use heartrig_virtual_board::{F767, VirtualBoard};
use std::fs;
use tempfile::TempDir;

const SOURCE: &str = "harness/cli/tests/harness/own_firmware/spread.c";

/// A project around `spread.c`, with two fixtures of 3 s. None without the compiler.
fn project(defines: &[&str]) -> Option<TempDir> {
    if !has(&["arm-none-eabi-gcc"]) {
        return None;
    }
    let folder = TempDir::new().unwrap();
    // Without libgcc, it links only if the FPU does all of the arithmetic.
    let arguments = format!("-ffp-contract=off -fno-math-errno examples/c/src/board.c {SOURCE}");
    c_image::compile(&folder.path().join("spread.elf"), c_image::F767, &arguments, defines);

    let config = "format = 1\napp = 'spread'\nvariants = [{ name = 'c', elf = 'spread.elf' }]";
    fs::write(folder.path().join("heartrig.toml"), config).unwrap();
    for name in ["first", "second"] {
        within(folder.path(), &["fixture", "synth", name, "--seconds", "3"]).expect(0, &[]);
    }
    Some(folder)
}

/// As `spread.c` works it out.
fn deviation(codes: impl Iterator<Item = u16>) -> f64 {
    let (mut mean, mut squares, mut count) = (0.0, 0.0, 0.0);
    for volts in codes.map(|code| f64::from(code) * (3.3 / 4095.0)) {
        let step = volts - mean;
        count += 1.0;
        mean += step / count;
        squares += step * (volts - mean);
    }
    f64::sqrt(squares / count)
}

#[test]
fn double_precision_passes_and_agrees_with_the_host_to_the_last_bit() {
    let Some(folder) = project(&[]) else { return };
    assert_eq!(within(folder.path(), &["run"]).expect(0, &[]).outcomes(), ["pass"; 3]);

    let image = Image::load(&folder.path().join("spread.elf")).unwrap();
    let mut rig = rig_on(&VirtualBoard::new(&F767), f767_settings());
    let mut target = rig.boot(&image, heartrig::Link::Probe).unwrap();
    target.start(Injection::Memory, false).unwrap();
    let mut halves = [0; 2];
    let mut keep = |event: heartrig_runner::Event| {
        if let EventKind::Output(half) = event.kind {
            halves[usize::from(half)] = u64::from(event.value);
        }
    };
    target.play(sawtooth(500), &mut keep).unwrap();
    let codes = sawtooth(500).filter_map(|cue| if let Ok(Cue::Sample(code)) = cue { Some(code) } else { None });
    assert_eq!(f64::from_bits(halves[1] << 32 | halves[0]), deviation(codes));
}

#[test]
fn an_unpredictable_encoding_is_an_error_with_its_line_and_no_retry() {
    let Some(folder) = project(&["-DUNPREDICTABLE"]) else { return };
    let manifest = folder.path().join("fixtures/second/fixture.toml");
    let excuse = "\n[expected_failures]\nspread = 'it finds no beats'\n";
    fs::write(&manifest, fs::read_to_string(&manifest).unwrap() + excuse).unwrap();
    let source = fs::read_to_string(root().join(SOURCE)).unwrap();
    let line = source.lines().position(|line| line.contains(".inst.w")).unwrap() + 1;

    let done = within(folder.path(), &["run"]).expect(3, &["0 failed, 3 errors"]);
    assert!(!done.text.contains("HardFault"), "{}", done.text);
    for case in done.results()["cases"].as_array().unwrap() {
        let (headline, backtrace) = case["message"].as_str().unwrap().split_once('\n').unwrap();
        let phrases =
            ["cannot run the instruction fb01 ff02 at 0x0800", "a limit of heartrig", &format!("spread.c:{line}")];
        assert!(phrases.iter().all(|phrase| headline.contains(phrase)), "{headline}");
        assert!(backtrace.contains("in main") && case.get("retries").is_none(), "{case}");
    }
}
