//! Debian's Rust compiler, unpacked in a private folder. It needs no root and installs nothing.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::process::{command, run};

const PACKAGES: [&str; 3] = ["rustc-web", "rust-web-src", "rust-web-clippy"];
const STEP_LIMIT: Duration = Duration::from_secs(600);

/// The system's hooks would refresh and clean the system's own caches.
const APT_CONFIG: &str = "\
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
Debug::NoLocking \"true\";
Acquire::Languages \"none\";
";

/// The root of the unpacked packages. It appears in one rename, so if it exists it is whole.
pub(crate) fn root(cache: &Path) -> PathBuf {
    cache.join("debian-rust")
}

/// The folders that hold the compiler's shared libraries.
pub(crate) fn libraries(root: &Path) -> Vec<PathBuf> {
    let lib = root.join("usr/lib");
    let entries = fs::read_dir(&lib).into_iter().flatten().flatten();
    let multiarch = entries.filter(|entry| entry.file_name().to_string_lossy().contains("-linux-"));
    multiarch.map(|entry| entry.path()).chain([lib]).collect()
}

/// Downloads and unpacks the packages, and keeps them if `check` accepts their root.
/// The caller holds the lock on `cache`.
pub(crate) fn fetch(
    cache: &Path,
    check: impl Fn(&Path) -> Result<(), String>,
    say: &dyn Fn(&str),
) -> Result<(), String> {
    let scratch = cache.join("debian-rust.partial");
    // A run that was killed leaves this behind.
    let _ = fs::remove_dir_all(&scratch);
    let result = unpack(&scratch, say).and_then(|unpacked| {
        check(&unpacked)?;
        let root = root(cache);
        fs::rename(unpacked, &root).map_err(|error| format!("{}: {error}", root.display()))
    });
    let _ = fs::remove_dir_all(&scratch);
    result
}

fn unpack(scratch: &Path, say: &dyn Fn(&str)) -> Result<PathBuf, String> {
    let failed = |error| format!("{}: {error}", scratch.display());
    let format = "--showformat=${Package} ${db:Status-Status}\n";
    let installed = run(command("dpkg-query").args(["--show", format]), STEP_LIMIT)?;

    for folder in ["lists/partial", "cache/archives/partial", "debs"] {
        fs::create_dir_all(scratch.join(folder)).map_err(failed)?;
    }
    fs::write(scratch.join("apt.conf"), APT_CONFIG).map_err(failed)?;
    // With an empty status file apt plans as if nothing were installed.
    fs::write(scratch.join("status"), "").map_err(failed)?;
    let debs = scratch.join("debs");
    let apt = |arguments: &[&str], packages: &[&str]| {
        let mut apt = command("apt-get");
        apt.current_dir(&debs).env("LC_ALL", "C").arg("-c").arg(scratch.join("apt.conf"));
        for (option, name) in
            [("Dir::State::lists", "lists"), ("Dir::State::status", "status"), ("Dir::Cache", "cache")]
        {
            apt.arg("-o").arg(format!("{option}={}", scratch.join(name).display()));
        }
        run(apt.args(arguments).args(packages), STEP_LIMIT)
    };

    say(&format!("Downloading Debian's {}; the system is left as it is", PACKAGES.join(", ")));
    // One broken third-party source fails the update, yet may not matter here.
    let update = apt(&["update", "--error-on=any"], &[]);
    let plan = apt(&["install", "--simulate", "--no-install-recommends"], &PACKAGES).map_err(|error| match update {
        Ok(_) => error,
        Err(first) => format!("{first}\n{error}"),
    })?;
    apt(&["download"], &wanted(&plan, &installed))?;

    say("Unpacking Debian's Rust compiler");
    let root = scratch.join("root");
    for deb in fs::read_dir(&debs).map_err(failed)? {
        let deb = deb.map_err(failed)?.path();
        run(command("dpkg-deb").arg("-x").arg(deb).arg(&root), STEP_LIMIT)?;
    }
    Ok(root)
}

/// The packages of apt's plan to unpack: the compiler's own always, since it finds its sysroot
/// beside its libraries, and others only if the system lacks them, since a second C library on
/// the search path would break every program.
fn wanted<'a>(plan: &'a str, installed: &str) -> Vec<&'a str> {
    let own = |name: &str| name.contains("rust") || name.starts_with("libllvm");
    let present = |name| installed.lines().any(|line| line.strip_suffix(" installed") == Some(name));
    plan.lines()
        .filter_map(|line| line.strip_prefix("Inst ")?.split(' ').next())
        .filter(|name| own(name) || (*name != "libc6" && !present(*name)))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_compiler_is_fetched_even_if_installed_and_libraries_only_if_missing() {
        let plan = "Reading package lists...\nInst libc6 (2.36)\nInst libxml2 (2.9)\nInst libz3-4 (4.8)\n\
                    Inst libllvm22 (22.1)\nInst rustc-web (1.96)\nConf rustc-web (1.96)";
        let installed = "libc6 installed\nlibxml2 installed\nlibz3-4 config-files\n\
                         libllvm22 installed\nrustc-web installed";
        assert_eq!(super::wanted(plan, installed), ["libz3-4", "libllvm22", "rustc-web"]);
    }
}
