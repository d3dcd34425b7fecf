//! Every application's build script. It links with cortex-m-rt's script.

fn main() {
    println!("cargo:rustc-link-arg-bins=-Tlink.x");
    // The stack lies below the data; without this the linker may put the ELF header there.
    println!("cargo:rustc-link-arg-bins=--nmagic");
    println!("cargo:rerun-if-changed=../link.rs");
}
