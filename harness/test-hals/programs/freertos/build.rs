//! Compiles the kernel that freertos-next carries, with the port for the chip's core.

use freertos_build::prelude::*;

fn main() {
    let is = |chip: &str| std::env::var_os(format!("CARGO_FEATURE_{chip}")).is_some();
    let mut kernel = freertos_build::Builder::new();
    kernel.cpu_clock(if is("F103") { 8.MHz() } else { 16.MHz() });
    kernel.heap_size(12 * 1024);
    kernel.interrupt_priority_bits(4, 5, 15);
    if is("F767") {
        kernel.freertos_port("GCC/ARM_CM7/r0p1");
    }
    kernel.get_cc().flag("-ffreestanding").include("include").warnings(false);
    kernel.compile().expect("the kernel compiles");
    println!("cargo:rustc-link-arg=-Tlink.x");
    println!("cargo:rerun-if-changed=include");
}
