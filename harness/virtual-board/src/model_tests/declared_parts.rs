//! The mistakes that a user can make in declaring parts.

use crate::boards::{BoardLayout, F103, F407, F446};
use crate::parts::DeclaredParts;

fn check(layout: &BoardLayout, parts: &str) -> Result<(), String> {
    toml::from_str::<DeclaredParts>(parts).map_err(|error| error.message().to_string())?.check(layout)
}

#[test]
fn each_mistake_is_named_with_its_fix() {
    let i2c = |keys| format!("i2c = [{{ bus = 'I2C1', {keys} }}]");
    let spi = |keys| format!("spi = [{{ bus = 'SPI1', {keys} }}]");
    let cases: &[(&BoardLayout, &str, &str)] = &[
        (&F103, "levels = { PE1 = 'low' }", "lacks; choose from PA0 to PA15, PB0 to PB15, PC13 to PC15, PD0 to PD1"),
        (&F446, "wires = [['PA0', 'PB11']]", "`wires` names PB11, which the STM32F446RE lacks"),
        (&F103, "wires = [['PA0']]", "the wire [PA0] needs two ends"),
        (&F103, "wires = [['PA0', 'PA1', 'PA2']]", "needs two ends"),
        (&F103, "wires = [['PA0', 'PA0']]", "from PA0 to itself"),
        (
            &F407,
            "levels = { PA1 = 3.3 }",
            "PA1 at 3.3 V; write \"high\", \"low\", or volts from 0.0 to this board's supply of 3.0",
        ),
        (&F407, "levels = { PA1 = -0.1 }", "PA1 at -0.1 V"),
        (&F407, "levels = { PA1 = nan }", "PA1 at NaN V"),
        (&F407, "levels = { PA1 = 1 }", "volts with a decimal point"),
        (&F407, "levels = { PA1 = 'high', PA3 = 1.0 }\nwires = [['PA1', 'PA2'], ['PA2', 'PA3']]", "keep one level"),
        (&F103, "crystal_hz = 25_000_000", "takes 4000000 to 16000000 Hz"),
        (&F407, "rtc_crystal_hz = 32", "write hertz, as in 32768"),
        (&F446, "i2c = [{ bus = 'SPI1', address = 8 }]", "choose from I2C1, I2C2, I2C3, FMPI2C1"),
        (&F103, "spi = [{ bus = 'SPI3' }]", "no SPI bus of the STM32F103C8; choose from SPI1, SPI2"),
        (&F103, &i2c("address = 0x78"), "8-bit address, as ST's HAL takes it; leave out the read bit, and write 0x3c"),
        (&F103, &i2c("address = 0x123"), "add `ten_bit = true`"),
        (&F103, &i2c("address = 3"), "from 0x08 to 0x77"),
        (&F103, &i2c("address = 0x400, ten_bit = true"), "up to 0x3ff"),
        (&F103, &i2c("address = 9 }, { bus = 'I2C1', address = 9"), "at 0x09 on I2C1 is declared twice"),
        (&F103, &i2c("address = 9, pointer_bytes = 3"), "write 1 or 2"),
        (&F103, &i2c("address = 9, registers = { 0xff = [1, 2] }"), "0x100, which one byte cannot choose"),
        (&F103, &i2c("address = 9, registers = { 1 = 0x100 }"), "a register holds a byte"),
        (&F103, &i2c("address = 9, registers = { WHO_AM_I = 1 }"), "`WHO_AM_I` is no register"),
        (&F103, &i2c("address = 9, registers = { 1 = [1, 2], 0x02 = 3 }"), "0x02 has two values"),
        (&F103, &i2c("address = 9, registers = { 0xffff = [1, 2] }"), "runs past 0xffff"),
        (&F103, &i2c("adress = 9"), "unknown field `adress`"),
        (&F103, &spi("select = 'PC0'"), "`select` names PC0"),
        (&F407, &spi("select = 'PE7'"), "the board's own AD7389-4"),
        (&F103, &spi("select = 'PA4' }, { bus = 'SPI1', select = 'PA4'"), "a `select` pin of its own"),
        (&F103, &spi("select = 'PA4' }, { bus = 'SPI1'"), "a `select` pin of its own"),
        (&F103, &spi("select = 'PA4', registers = { 1 = 1 }"), "add `read_bit` or `write_bit`"),
        (&F103, &spi("read_bit = 0x80"), "add its `select` pin"),
        (&F103, &spi("select = 'PA4', read_bit = 7"), "a mask of one bit, such as 0x80"),
        (&F103, &spi("select = 'PA4', read_bit = 1, write_bit = 1"), "the same `read_bit` and `write_bit`"),
        (&F103, &spi("select = 'PA4', read_bit = 0x80, registers = { 0xd0 = 1 }"), "outside its address mask of 0x7f"),
        (
            &F103,
            &spi("answers = [{ after = [5], send = [] }, { after = [5], send = [1] }]"),
            "two answers after [0x05]",
        ),
    ];
    for (layout, parts, expected) in cases {
        let message = check(layout, parts).expect_err(parts);
        assert!(message.contains(expected), "{parts} gave: {message}");
    }
}

#[test]
fn levels_that_agree_may_share_a_net_and_a_crystal_may_be_taken_away() {
    let parts = "levels = { PA1 = 'high', PA2 = 3.0 }\nwires = [['PA1', 'PA2']]\ncrystal_hz = 0\nrtc_crystal_hz = 0";
    assert_eq!(check(&F407, parts), Ok(()));
}

#[test]
fn the_manuals_examples_pass() {
    let page = include_str!("../../../../docs/parts.md").replace('\r', "");
    let examples: Vec<&str> = page.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(examples.len() >= 3);
    for example in examples {
        let parts = example.replace("[boards.virtual-f407.parts]", "").replace("boards.virtual-f407.parts.", "");
        assert_eq!(check(&F407, &parts), Ok(()));
    }
}
