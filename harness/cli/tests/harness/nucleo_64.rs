//! The Nucleo-F411RE and the Nucleo-F446RE. Every image costs a build, so each chip takes one of the triggered modes.

use crate::support::*;
use heartrig_boards::kinds;
use heartrig_runner::{Image, Link, Settings};
use heartrig_virtual_board::VirtualBoard;
use serde_json::Value;
use std::time::Duration;

const BOTH: [&str; 2] = ["--board", "virtual-f411,virtual-f446"];

#[test]
fn ecg_passes_on_every_route_but_the_dac_that_the_f411_lacks() {
    let routes = ["--bpm", "72", "--inject", "memory,dac", "--link", "probe,serial"];
    let results = run(&[&SHORT[..], &BOTH, &routes].concat()).expect(0, &["12 passed", "needs a DAC"]).results();
    let cases = results["cases"].as_array().unwrap();
    assert_eq!(cases.len(), 16);
    for case in cases {
        let lacks_it = case["board"] == "virtual-f411" && case["inject"] == "dac";
        assert_eq!(case["outcome"], if lacks_it { "skipped" } else { "pass" }, "{case}");
    }
    run(&["--board", "virtual-f411", "--inject", "dac"]).expect(4, &["needs a DAC, which this chip lacks"]);
}

#[test]
fn the_button_is_pressed_when_it_is_low() {
    run(&["button", "--board", "virtual-f411", "--drivers", "hal"]).expect(0, &["1 passed"]);
    let results = run(&["button", "--board", "virtual-f446", "--drivers", "register"]).expect(0, &[]).results();
    assert!(results["cases"][0]["notes"][0].as_str().unwrap().contains("one LED"), "{results}");
}

#[test]
fn both_driver_sets_set_the_chips_up_alike() {
    for (board, mode, conversion) in [("virtual-f411", "dma", 27.0 * 4.0), ("virtual-f446", "interrupt", 27.0 * 8.0)] {
        let arguments = ["profile", "--bpm", "72", "--board", board, "--acquisition", &format!("blocking,{mode}")];
        let results = within(&root(), &[&arguments[..], &SHORT].concat()).expect(0, &["4 passed"]).results();
        let image = |drivers: &str, mode: &str| {
            let is_it = |image: &&Value| image["drivers"] == drivers && image["acquisition"] == mode;
            results["images"].as_array().unwrap().iter().find(is_it).unwrap()
        };
        // All that decides a rate or a time.
        let timing = |image: &Value| {
            let kinds = ["RCC.CFGR", "PLLM", "PLLN", "PLLP", "FLASH", "VOS", "ODSWEN", "ADC.CCR", "SMPR", "PSC", "ARR"];
            let mut fields = image["registers"].as_object().unwrap().clone();
            fields.retain(|name, _| kinds.iter().any(|kind| name.contains(kind)));
            fields
        };
        for mode in ["blocking", mode] {
            assert_eq!(timing(image("hal", mode)), timing(image("register", mode)), "{board} {mode}");
            assert_eq!(image("hal", mode)["registers"]["PWR.CR1.VOS"], 3, "{board} {mode}");
        }
        let tasks = image("register", "blocking")["tasks"].as_array().unwrap();
        let mean =
            |name: &str| tasks.iter().find(|task| task["name"] == name).unwrap()["cycles_mean"].as_f64().unwrap();
        assert!((mean("sample.wait") - conversion).abs() <= 2.0 && mean("sample.adc") > 0.0, "{board}");
    }
}

#[test]
fn triggered_conversions_follow_the_f446_s_dac() {
    let arguments = ["--board", "virtual-f446", "--acquisition", "interrupt", "--inject", "dac", "--bpm", "72"];
    run(&[&SHORT[..], &arguments].concat()).expect(0, &["2 passed"]);
}

/// Without a DAC no case runs in real time, so only this shows that the F411's timers pace its samples.
#[test]
fn on_its_own_an_f411_takes_30_s_of_samples_in_30_s() {
    let (kind, _) = kinds::find("virtual-f411").unwrap();
    for features in ["hal,f411,dma", "register,f411,dma"] {
        let image = Image::load(&firmware(features, &[])).unwrap();
        let mut rig = rig_on(&VirtualBoard::new(kind.model), Settings::new(kind.chip));
        let mut target = rig.boot(&image, Link::Probe).unwrap();
        let lit = [29_900, 200].map(|millis| {
            target.wait(Duration::from_millis(millis)).unwrap();
            kind.controls.is_lit(&mut target, kind.controls.leds[0].1).unwrap()
        });
        assert_eq!(lit, [false, true], "{features}");
    }
}

#[test]
fn ecg_monitor_passes_and_the_other_applications_name_their_boards() {
    for (board, drivers) in [("virtual-f411", "hal"), ("virtual-f446", "register")] {
        run(&["1000-hz", "lead-off", "--app", "ecg-monitor", "--board", board, "--drivers", drivers])
            .expect(0, &["2 passed"]);
        for app in ["ppg", "emg-lbia", "ecg-compress"] {
            run(&["--app", app, "--board", board])
                .expect(2, &[&format!("`{app}` does not run on {board}"), "virtual-f407"]);
        }
    }
}

#[test]
fn doctor_tries_the_serial_port_of_a_board_without_a_dac() {
    let steps = ["at 100 MHz", "this chip has no DAC", "at 180 MHz", "ok       DAC loop"];
    let text = within(&root(), &[&["doctor"], &BOTH[..]].concat()).expect(0, &steps).text;
    assert_eq!((text.matches("carries the link").count(), text.matches("skipped").count()), (2, 1), "{text}");
}
