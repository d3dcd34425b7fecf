//! The build script of the programs on a HAL.

fn main() {
    println!("cargo:rustc-link-arg=-Tlink.x");
    println!("cargo:rerun-if-changed=../link.rs");
}
