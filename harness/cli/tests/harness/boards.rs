//! Named boards, shards and merged results. `sharing` has the locks and the signals.

use crate::support::*;
use heartrig_runner::{Error, Image, Link};
use heartrig_virtual_board::{F407, VirtualBoard};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

#[cfg(unix)]
mod sharing;

fn finish(command: &mut Command) -> (i32, String) {
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[track_caller]
fn expect((code, text): (i32, String), expected: i32, phrases: &[&str]) {
    assert_eq!(code, expected, "{text}");
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "no `{phrase}` in:\n{text}"));
}

fn report(files: &[&Path], out: &Path) -> (i32, String) {
    finish(heartrig().arg("report").args(files.iter().map(|folder| folder.join("results.json"))).arg("--out").arg(out))
}

#[test]
fn mistakes_in_a_board_s_table_are_named_with_their_line() {
    for (lines, phrase) in [
        ("[boards.left]", ":4: there is no kind of board `left`"),
        ("[boards.left]\nkind = 'nucleo'", ":5: there is no kind of board `nucleo`; choose from"),
        ("[boards.'a,b']\nkind = 'virtual-f767'", ":4: `a,b` will not do"),
        ("[boards.nucleo-f767zi]\nkind = 'virtual-f767'", ":5: `nucleo-f767zi` is a kind itself"),
        ("[boards.virtual-f767]\nserial = 'A'", ":5: `serial` means nothing for a virtual board"),
        ("[boards.virtual-f767]\nport = 'A'", ":5: `port` means nothing"),
        ("[boards.virtual-f407]\nspeed_khz = 100", ":5: `speed_khz` means nothing"),
        ("[boards.virtual-f767]\nlock = '../x'", ":5: `../x` will not do"),
        ("[boards.f4-discovery]\nlock = 'x'", ":5: `lock` means nothing for a physical board"),
        ("[boards.f4-discovery]\nserial = ''", ":5: it is empty"),
        ("[boards.f4-discovery]\nspeed_khz = 0", ":5: invalid value"),
        ("[boards.f4-discovery]\nflash_algorithm = 'stm32f7x_2048'", ":5: there is no STM32F407VGTx flash algorithm"),
        ("[boards.mine]\nchip = 'nRF52841'", ":5: `nRF52841` does not name one chip that probe-rs knows"),
        ("[boards.mine]\nchip = 'RP2040'\nkind = 'f4-discovery'", ":5: a `kind` has its chip already"),
        ("[boards.f4-discovery]\nchip = 'RP2040'", ":5: `f4-discovery` is a kind itself"),
        ("[boards.mine]\nchip = 'RP2040'\nlock = 'x'", ":6: `lock` means nothing for a physical board"),
        // probe-rs knows this one, but for another address.
        ("[boards.nucleo-f767zi]\nflash_algorithm = 'stm32f7xtcm_2048'", "stm32f7x_2048, stm32f7x_2048dual"),
    ] {
        run(&["--list", "--config", &config(lines).1]).expect(2, &[phrase]);
    }
}

#[test]
fn a_board_may_be_known_by_its_chip_alone() {
    let (_folder, config) = config("[boards.mine]\nchip = 'stm32f407vg'\n[boards.other]\nchip = 'nRF52840_xxAA'");
    let elf = firmware("register,f407", &[]);
    run(&["--config", &config, "--board", "mine"]).expect(2, &["no `hal` image for the STM32F407VG", "--firmware"]);
    run_image(&elf, &["--config", &config, "--board", "other"]).expect(2, &["other has an nRF52840_xxAA"]);

    let mut options = heartrig::Options::default();
    (options.config, options.firmware, options.boards) = (Some(config.into()), Some(elf), vec!["mine".into()]);
    (options.filters, options.profile) = (vec!["072-bpm".into()], true);
    let suite = heartrig_suite::Suite::plan(&options, &heartrig_apps::catalog()).unwrap();
    // The virtual chip stands in for what a probe would find on that board.
    let mut rig = rig_on(&VirtualBoard::new(&F407), heartrig_runner::Settings::new("STM32F407VG"));
    let (case, image) = suite.run_case_on(&suite.cases()[0], &mut rig).unwrap();
    assert_eq!((case.outcome, case.is_virtual), (heartrig_results::Outcome::Pass, false), "{}", case.message);
    assert!(image.registers.is_empty() && image.stack_peak > 0);
}

#[test]
fn a_missing_board_is_an_error_beside_one_that_works() {
    let (_folder, config) = config(
        "[boards.gone]\nkind = 'nucleo-f767zi'\nserial = 'NO-SUCH-PROBE'\nretries = 0\n\
         [boards.here]\nkind = 'virtual-f767'\nconnect_under_reset = true\nflash_algorithm = 'stm32f7x_2048'",
    );
    let run = run(&[&SHORT[..], &["--drivers", "register", "--config", &config, "--board", "gone,here"]].concat());
    let run = run.expect(3, &["no debug probe with the serial number NO-SUCH-PROBE"]);
    assert_eq!(run.outcomes(), ["error", "pass"]);
    assert_eq!(run.results()["cases"][0]["virtual"], false);
    expect(report(&[run.out.path()], run.out.path()), 3, &["1 passed"]);

    let listed = finish(heartrig().args(["boards", "--config", &config]));
    expect(listed, 0, &["gone (nucleo-f767zi, STM32F767ZITx)\n    no debug probe with", "here (virtual-f767"]);
    expect(finish(heartrig().arg("boards").current_dir(run.out.path())), 0, &["f4-discovery"]);
}

#[test]
fn another_chip_is_refused_before_it_is_flashed() {
    let image = Image::load(&firmware("register,f767", &[])).unwrap();
    let mut settings = f767_settings();
    settings.device_id = Some(0x451);
    let mut rig = rig_on(&VirtualBoard::new(&F407), settings);
    let Err(Error::Rig(cause)) = rig.boot(&image, Link::Probe).map(drop) else { panic!("it is the rig's failure") };
    let cause = cause.to_string();
    assert!(cause.contains("its device ID is 0x413, not 0x451"), "{cause}");
    assert_eq!(rig.flashes(), 0);
}

#[test]
fn every_case_is_in_exactly_one_shard() {
    let list = |more: &[&str]| {
        let text = run(&[&["--list", "--inject", "memory,dac"], more].concat()).expect(0, &[]).text;
        text.lines().map(String::from).collect::<Vec<_>>()
    };
    let shards = ["1/3", "2/3", "3/3"].map(|shard| list(&["--shard", shard]));
    let (mut whole, mut joined) = (list(&[]), shards.concat());
    whole.sort();
    joined.sort();
    assert_eq!(joined, whole);
    let in_real_time = shards.map(|names| names.iter().filter(|name| name.ends_with("::dac")).count());
    assert!(in_real_time.iter().all(|count| count.abs_diff(in_real_time[0]) <= 1), "{in_real_time:?}");
    for bad in ["0/2", "3/2", "1/0", "2", "a/b"] {
        run(&["--shard", bad]).expect(2, &["I from 1 to N"]);
    }
    run(&["--shard", "1/2", "no-such-case"]).expect(4, &[]);
}

#[test]
fn shards_merge_into_the_folder_of_one_of_them() {
    let shards = ["1/3", "2/3", "3/3"].map(|shard| run(&[&SHORT[..], &["--shard", shard]].concat()).expect(0, &[]));
    assert_eq!(shards.each_ref().map(|shard| shard.outcomes().len()), [1, 1, 0]);
    let folders = shards.each_ref().map(|shard| shard.out.path());
    expect(report(&folders, folders[0]), 0, &["2 passed"]);
    let merged = shards[0].results();
    // Equal plots are kept once.
    let mut second = shards[1].results()["cases"][0].take();
    assert_eq!(second.as_object_mut().unwrap().remove("plot").as_ref(), merged["cases"][0].get("plot"));
    second["plot_of"] = merged["cases"][0]["name"].clone();
    assert_eq!(merged["cases"][1], second);
    assert_eq!(merged["images"].as_array().unwrap().len(), 2);
    assert_eq!(std::fs::read_to_string(folders[0].join("junit.xml")).unwrap().matches("<testcase ").count(), 2);

    // The first now holds the second's case. Neither that nor a missing file may cost it anything.
    expect(report(&folders, folders[0]), 2, &["cannot merge", "is there twice"]);
    expect(report(&[folders[0], TempDir::new().unwrap().path()], folders[0]), 2, &["cannot read"]);
    assert_eq!(shards[0].results(), merged);
}
