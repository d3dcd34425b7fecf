//! Small C images on the C link and the example's start-up code.

use crate::support::root;
use std::path::Path;
use std::process::Command;

pub const F407: &str = "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -DSTM32F407";
pub const F767: &str = "-mcpu=cortex-m7 -mfpu=fpv5-d16 -DSTM32F767";

/// `arguments` are the sources, from the checkout's root, and flags that win over the usual ones.
pub fn compile(elf: &Path, chip: &str, arguments: &str, more: impl IntoIterator<Item: AsRef<str>>) {
    let usual = "-mthumb -mfloat-abi=hard -O2 -g -Wall -Wextra -Werror -ffreestanding -nostdlib -Wl,--nmagic \
        -Texamples/c/link.ld -Iexamples/c/src -Ifirmware/link/c examples/c/src/startup.c firmware/link/c/heartrig.c";
    let mut gcc = Command::new("arm-none-eabi-gcc");
    gcc.current_dir(root()).args([chip, usual, arguments].iter().flat_map(|text| text.split_whitespace()));
    let output = gcc.args(more.into_iter().map(|each| each.as_ref().to_owned())).arg("-o").arg(elf).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
