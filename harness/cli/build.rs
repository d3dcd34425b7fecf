//! Lists the files that are embedded in the command: the reference suite, and what `init` writes.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs};

const EMBEDDED: [&str; 6] =
    ["heartrig.toml", "firmware", "fixtures", "examples/c", "examples/rust", "examples/workflow.yml"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let package = env::var("CARGO_MANIFEST_DIR")?;
    let root = Path::new(&package).ancestors().nth(2).ok_or("the package is not in heartrig's repository")?;
    let mut list = String::new();
    let mut hasher = DefaultHasher::new();
    for top in EMBEDDED.map(|name| root.join(name)) {
        println!("cargo:rerun-if-changed={}", top.display());
        let is_output = |name: &std::ffi::OsStr| name == "target" || name == "build" || name == "__pycache__";
        for entry in walkdir::WalkDir::new(top)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !is_output(entry.file_name()))
        {
            let entry = entry?;
            if entry.file_type().is_file() {
                let name = entry.path().strip_prefix(root)?;
                (name, fs::read(entry.path())?).hash(&mut hasher);
                writeln!(list, "({name:?}, include_bytes!({:?})),", entry.path())?;
            }
        }
    }
    let code = format!("const HASH: u64 = {};\nstatic FILES: &[(&str, &[u8])] = &[{list}];", hasher.finish());
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("embedded.rs"), code)?)
}
