//! The parts that `heartrig.toml` puts around a virtual chip.

use crate::support::{SHORT, config, run};

fn run_with(table: &str, arguments: &[&str]) -> crate::support::Run {
    let (_folder, path) = config(table);
    run(&[&["--config", &path], arguments].concat())
}

#[test]
fn the_declared_crystal_is_the_one_that_the_firmware_meets() {
    let on_f407 = [&SHORT[..], &["--board", "virtual-f407"]].concat();
    run_with("[boards.virtual-f407]\nparts.crystal_hz = 8_000_000", &on_f407).expect(0, &[]);
    run_with("[boards.virtual-f407]\nparts.crystal_hz = 25_000_000", &on_f407).expect(1, &["PLL", "crystal_hz"]);
}

#[test]
fn a_level_on_a_pin_reaches_the_firmware() {
    // The button never comes up again.
    run_with("[boards.virtual-f767.parts]\nlevels = { PC13 = 'high' }", &["button"]).expect(1, &[]);
    run_with("[boards.virtual-f767.parts]\nlevels = { PC13 = 'low' }", &["button"]).expect(0, &[]);
}

#[test]
fn a_mistake_in_the_parts_is_named_before_anything_runs() {
    for (board, parts, phrases) in [
        ("virtual-f411", "levels = { PE3 = 'high' }", ["PE3", "choose from PA0 to PA15"]),
        ("virtual-f411", "levels = { A3 = 'high' }", ["`A3` is no pin", "`PA3`"]),
        ("virtual-f411", "levels = { PA3 = 1 }", ["\"high\"", "decimal point"]),
        ("virtual-f103", "i2c = [{ bus = 'I2C3', address = 0x3c }]", ["`I2C3`", "I2C1, I2C2"]),
        ("virtual-f103", "wire = []", ["`wire`", "`wires`"]),
        ("nucleo-f411re", "crystal_hz = 8_000_000", ["nucleo-f411re", "physical"]),
    ] {
        run_with(&format!("[boards.{board}.parts]\n{parts}"), &["--list"]).expect(2, &phrases);
    }
}
