//! Links with cortex-m-rt's script, and with the CMSIS-DSP that the benchmark puts in the package.

fn main() {
    for argument in ["-Tlink.x", "--nmagic", concat!(env!("CARGO_MANIFEST_DIR"), "/cmsis.o")] {
        println!("cargo:rustc-link-arg-bins={argument}");
    }
    println!("cargo:rerun-if-changed=build.rs");
}
