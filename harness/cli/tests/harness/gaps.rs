//! What the virtual board lacks is heartrig's error, what is harmless is a note, and what is slow is no hang.

use crate::c_image;
use crate::support::{Run, config, firmware, has, rig_on, root, run_image, within};
use heartrig_runner::{Image, Settings};
use heartrig_virtual_board::{F407, VirtualBoard};
use serde_json::{Value, json};
use std::fs;
use std::time::Duration;
use tempfile::TempDir;

const SOURCE: &str = "harness/cli/tests/harness/own_firmware/quirks.c";

/// A project around `quirks.c`, with one fixture of 3 s.
struct Project(TempDir);

impl Project {
    /// None without the compiler.
    fn new(macros: &str) -> Option<Self> {
        if !has(&["arm-none-eabi-gcc"]) {
            return None;
        }
        let project = Self(TempDir::new().unwrap());
        let (elf, defines) = (project.0.path().join("quirks.elf"), macros.split(' ').map(|name| format!("-D{name}")));
        c_image::compile(&elf, c_image::F407, &format!("examples/c/src/board.c {SOURCE}"), defines);
        project.configure("");
        within(project.0.path(), &["fixture", "synth", "first", "--seconds", "3"]).expect(0, &[]);
        Some(project)
    }

    fn configure(&self, board: &str) {
        let head = "format = 1\napp = 'quirks'\nvariants = [{ name = 'c', elf = 'quirks.elf' }]";
        fs::write(self.0.path().join("heartrig.toml"), format!("{head}\n[boards.virtual-f407]\n{board}")).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Run {
        within(self.0.path(), &[arguments, &["--board", "virtual-f407"]].concat())
    }

    fn run(&self) -> Run {
        self.command(&["run", "first"])
    }
}

fn case(run: &Run) -> Value {
    run.results()["cases"][0].clone()
}

fn message(run: &Run) -> String {
    case(run)["message"].as_str().unwrap().into()
}

/// The line of the source that ends in this comment.
fn line(comment: &str) -> String {
    let source = fs::read_to_string(root().join(SOURCE)).unwrap();
    format!("{SOURCE}:{}", source.lines().position(|line| line.ends_with(&format!("/* {comment} */"))).unwrap() + 1)
}

#[test]
fn one_run_lists_every_gap_with_its_lines_and_blames_nothing_on_the_firmware() {
    let Some(project) = Project::new("USB CARD") else { return };
    let run = project.run().expect(3, &["0 failed, 1 error", "in USB_OTG_FS, SDIO; that is a limit of heartrig"]);
    let gap = |peripheral: &str, what: &str, places: &[String]| {
        let mut gap =
            json!({ "peripheral": peripheral, "message": format!("the virtual board has no model of {what}") });
        ["at", "called_from"].iter().zip(places).for_each(|(key, place)| gap[key] = json!(place));
        gap
    };
    let in_driver = |number: u32| [format!("stm32f4xx_hal_pcd.c:{number}"), line("calls the driver")];
    let expected = [
        gap("USB_OTG_FS", "USB_OTG_FS+0x38 (0x50000038)", &[line("accessor"), line("powers")]),
        gap("USB_OTG_FS", "USB_OTG_FS+0x10 (0x50000010)", &in_driver(2)),
        gap("USB_OTG_FS", "USB_OTG_FS+0x1000 (0x50001000)", &in_driver(6)),
        gap("USB_OTG_FS", "USB_OTG_FS+0x1004 (0x50001004)", &in_driver(6)),
        gap("USB_OTG_FS", "998 more of its registers", &[]),
        gap("SDIO", "SDIO+0x34 (0x40012c34)", &[line("waits for a card")]),
    ];
    assert_eq!((&case(&run)["gaps"], case(&run).get("retries")), (&json!(expected), None));
    let message = message(&run);
    let (advice, sequel) = message.split_once("not held against the firmware:").unwrap();
    assert!(
        advice.contains("[boards.virtual-f407] in heartrig.toml:\n    ignore = [\"USB_OTG_FS\", \"SDIO\"]"),
        "{advice}"
    );
    assert!(sequel.contains("hangs in start-up") && sequel.contains(&line("waits for a card")), "{sequel}");

    project.configure("ignore = ['USB_OTG_FS']");
    project.run().expect(3, &["in SDIO;", "ignore = [\"USB_OTG_FS\", \"SDIO\"]"]);
    project.configure("ignore = ['USB_OTG_FS', 'SDIO']");
    project.run().expect(1, &["hangs in start-up", "note: the board ignores SDIO, USB_OTG_FS"]);
}

#[test]
fn a_gap_is_an_error_though_all_else_goes_as_expected() {
    let Some(project) = Project::new("USB") else { return };
    assert!(!message(&project.run().expect(3, &["1 error"])).contains("what followed"));
    project.command(&["monitor", "--plain", "--seconds", "1"]).expect(3, &["ignore = [\"USB_OTG_FS\"]"]);

    let manifest = project.0.path().join("fixtures/first/fixture.toml");
    let excuse = "\n[expected_failures]\nquirks = 'it finds no beats'\n";
    fs::write(&manifest, fs::read_to_string(&manifest).unwrap() + excuse).unwrap();
    assert_eq!(project.command(&["run"]).expect(3, &[]).outcomes(), ["error"]);
}

#[test]
fn every_report_says_what_was_ignored() {
    let Some(project) = Project::new("USB") else { return };
    project.configure("ignore = ['USB_OTG_FS']");
    let baseline = project.0.path().join("baseline.json");
    let run = project.command(&["profile", "first", "--save-baseline", baseline.to_str().unwrap()]);
    let run = run.expect(0, &["1 passed", "; ignoring USB_OTG_FS", "ignored: first", "neither tested nor timed"]);
    assert_eq!((&case(&run)["ignored"], case(&run).get("gaps")), (&json!(["USB_OTG_FS"]), None));
    let files = ["report.md", "report.html", "junit.xml", "cases.csv"].map(|name| run.out.path().join(name));
    for file in files.iter().chain([&baseline]) {
        assert!(fs::read_to_string(file).unwrap().replace('\\', "").contains("USB_OTG_FS"), "{}", file.display());
    }

    project.configure("ignore = ['USB_OTG_FS', 'CAN1']");
    let changed = "The board ignored USB_OTG_FS, and now ignores CAN1, USB_OTG_FS.";
    project.command(&["profile", "first", "--baseline", baseline.to_str().unwrap()]).expect(0, &[changed]);
    project.configure("ignore = ['usb_fs']");
    project.run().expect(2, &["heartrig.toml:5", "no peripheral `usb_fs`; the nearest names are USB_OTG_FS"]);
    project.configure("[boards.f4-discovery]\nignore = ['SDIO']");
    project.run().expect(2, &["`ignore` means nothing for a physical board"]);
}

#[test]
fn reading_without_a_clock_is_a_note_and_polling_so_fails_with_it() {
    let note = |register: &str, comment: &str| {
        let cause = "while the clock of ADC2 was off (bit 9 of RCC.APB2ENR), which gave 0";
        format!("the firmware read ADC2.{register} {cause}, at {}", line(comment))
    };
    let Some(project) = Project::new("UNCLOCKED_READ") else { return };
    let notes = case(&project.run().expect(0, &["1 passed", "note: first"]))["notes"].clone();
    assert!(notes.as_array().unwrap().contains(&json!(note("CR2", "looks"))), "{notes}");

    let message = message(&Project::new("UNCLOCKED_POLL").unwrap().run().expect(1, &["hangs in start-up"]));
    assert!(message.ends_with(&format!("\nnote: {}", note("SR", "polls"))), "{message}");
}

#[test]
fn a_splash_screen_and_a_beep_are_no_hangs() {
    for macros in ["SPLASH_MS=2000 BEEP_MS=250", "LATE_SPLASH_MS=5000 BEEP_MS=2000"] {
        let Some(project) = Project::new(macros) else { return };
        assert_eq!(case(&project.run().expect(0, &["1 passed"])).get("retries"), None);
    }
}

#[test]
fn a_longer_delay_is_told_how_to_get_more_time() {
    let advice = "if it is only slow, raise `timeout_ms` under [boards.virtual-f407] in heartrig.toml";
    for (macros, words) in [("SPLASH_MS=11000", "in 10000 ms"), ("BEEP_MS=4000", "no progress for 3000 ms")] {
        let Some(project) = Project::new(macros) else { return };
        project.run().expect(1, &[words, advice]);
        project.configure("timeout_ms = 12000");
        project.run().expect(0, &["1 passed"]);
    }
}

#[test]
fn a_stated_timeout_holds_in_start_up_too() {
    let Some(project) = Project::new("SPLASH_MS=2000") else { return };
    project.configure("timeout_ms = 500");
    project.run().expect(1, &["never opened the link in 500 ms"]);
}

#[test]
fn a_hang_in_start_up_is_replayed_in_its_first_case_only() {
    let Some(project) = Project::new("UNCLOCKED_POLL") else { return };
    within(project.0.path(), &["fixture", "synth", "second", "--seconds", "3"]).expect(0, &[]);
    // The lock has the cases run one after the other.
    project.configure(&format!("timeout_ms = 500\nlock = 'hang-{}'", std::process::id()));
    let results = project.command(&["run", "first", "second"]).expect(1, &["2 failed"]).results();
    let mut calls = [0, 1].map(|index| results["cases"][index]["probe"]["calls"].as_u64().unwrap());
    calls.sort();
    assert!(3 * calls[0] < 2 * calls[1], "{calls:?}");
}

#[test]
fn firmware_in_a_fault_handler_is_not_waited_for() {
    let Some(project) = Project::new("FAULT") else { return };
    let (board, image) = (VirtualBoard::new(&F407), Image::load(&project.0.path().join("quirks.elf")).unwrap());
    let error =
        rig_on(&board, Settings::new("STM32F407VGTx")).boot(&image, heartrig::Link::Probe).err().unwrap().to_string();
    assert!(error.contains("BusFault: a bus error on a read or write of 0x50070000"), "{error}");
    assert!(error.contains(&line("nothing there")) && board.now() < Duration::from_secs(5), "{:?}", board.now());
}

#[test]
fn rust_firmware_gets_its_own_line_and_may_pause_on_the_serial_link() {
    const DRIVERS: &str = "drivers/register/src/ecg.rs";
    let pause = "static mut LEFT: u32 = 100;
        if unsafe { LEFT = LEFT.wrapping_sub(1); LEFT } == 0 {
            let (now, two_seconds) = (cortex_m::peripheral::DWT::cycle_count, 2 * 216_000_000);
            let began = now();
            while now().wrapping_sub(began) < two_seconds { cortex_m::asm::delay(100_000); }
        }
        let start = meter::now();";
    let edits = [
        (DRIVERS, "let line = ", "stm32_metapac::CAN1.mcr().write(|w| w.set_inrq(true)); let line = "),
        ("apps/ecg/src/tasks.rs", "let start = meter::now();", pause),
    ];
    let elf = firmware("register,f767", &edits);
    let source = fs::read_to_string(root().join("firmware").join(DRIVERS)).unwrap();
    let line = source.lines().position(|line| line.contains("let line = ")).unwrap() + 1;
    let gap = case(&run_image(&elf, &[]).expect(3, &["in CAN1;"]))["gaps"][0].clone();
    assert!(gap["at"].as_str().unwrap().starts_with("stm32-metapac-"), "{gap}");
    assert_eq!(gap["called_from"], format!("{DRIVERS}:{line}"));

    let (_folder, config) = config("[boards.virtual-f767]\nignore = ['CAN1']");
    let retries = case(&run_image(&elf, &["--link", "serial", "--config", &config]).expect(0, &[]))["retries"].clone();
    assert!(
        retries.as_array().unwrap().iter().all(|retry| retry.to_string().contains("frames sent again")),
        "{retries}"
    );
}

#[test]
fn a_task_that_does_nothing_is_no_stopped_cycle_counter() {
    let Some(project) = Project::new("EMPTY_TASK") else { return };
    let results = project.run().expect(0, &[]).results();
    assert_eq!(results["images"][0]["tasks"][0]["cycles_max"], 0);
}
