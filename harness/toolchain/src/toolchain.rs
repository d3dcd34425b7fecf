//! Finding a compiler for a target, and setting cargo up to use it.

use std::env::{self, consts::EXE_SUFFIX};
use std::ffi::OsString;
use std::fs;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::debian;
use crate::error::Error;
use crate::lock::lock;
use crate::process::{command, run};

const RUSTUP_LIMIT: Duration = Duration::from_secs(60);
const QUERY_LIMIT: Duration = Duration::from_secs(60);

#[derive(Clone, Debug)]
pub(crate) struct Toolchain {
    /// What `rustc -V` prints.
    pub version: String,
    cargo: PathBuf,
    sysroot: PathBuf,
    debian: Option<Debian>,
}

/// What Debian's compiler needs that rustup's does not.
#[derive(Clone, Debug)]
struct Debian {
    library_path: OsString,
    linker: PathBuf,
}

impl Toolchain {
    /// Tries the installed target, then rustup, then on Linux Debian's packages.
    pub fn find(target: &str, say: &dyn Fn(&str)) -> Result<Toolchain, Error> {
        let missing =
            |reason: String, fix: &str| Error::NoToolchain { target: target.to_owned(), reason, fix: fix.to_owned() };
        let host =
            Toolchain::host().map_err(|reason| missing(reason, "install Rust with rustup and put it on PATH"))?;
        if host.has(target) {
            return Ok(host);
        }
        let known = run(command(host.tool("rustc")).args(["--print", "target-list"]), QUERY_LIMIT);
        if known.is_ok_and(|list| !list.lines().any(|line| line == target)) {
            let fix = "choose one from `rustc --print target-list`";
            return Err(missing("rustc knows no such target".into(), fix));
        }
        host.acquire(target, say).map_err(|reason| missing(reason, &format!("run `rustup target add {target}`")))
    }

    fn host() -> Result<Toolchain, String> {
        let ask = |arguments: &[&str]| run(command("rustc").args(arguments), QUERY_LIMIT);
        let sysroot = PathBuf::from(ask(&["--print", "sysroot"])?);
        let cargo = sysroot.join(format!("bin/cargo{EXE_SUFFIX}"));
        Ok(Toolchain {
            version: ask(&["-V"])?,
            cargo: if cargo.exists() { cargo } else { "cargo".into() },
            sysroot,
            debian: None,
        })
    }

    fn has(&self, target: &str) -> bool {
        let lib = self.sysroot.join("lib/rustlib").join(target).join("lib");
        let mut files = fs::read_dir(lib).into_iter().flatten().flatten();
        files.any(|file| file.file_name().to_string_lossy().starts_with("libcore-"))
    }

    fn acquire(self, target: &str, say: &dyn Fn(&str)) -> Result<Toolchain, String> {
        let cache = cache_folder().ok_or("no cache folder: set HOME or XDG_CACHE_HOME")?;
        let root = debian::root(&cache);
        if !root.exists() {
            // rustup can do without the cache folder, so only the Debian route insists on it.
            let guard = lock(&cache, "another toolchain download", say);
            if self.has(target) {
                return Ok(self);
            }
            if !root.exists() {
                say(&format!("Running `rustup target add {target}` (for at most {RUSTUP_LIMIT:?})"));
                let rustup = match run(command("rustup").args(["target", "add", target]), RUSTUP_LIMIT) {
                    Ok(_) if self.has(target) => return Ok(self),
                    Ok(_) => "rustup does not manage the rustc on PATH".to_owned(),
                    Err(error) => error,
                };
                say(&format!("Could not add the target: {}", rustup.lines().last().unwrap_or_default()));
                if !cfg!(target_os = "linux") {
                    return Err(rustup);
                }
                let failed = |error: String| format!("{rustup}\nDebian's packages failed too: {error}");
                let _guard = guard.map_err(|error| failed(error.to_string()))?;
                self.linker().map_err(failed)?;
                debian::fetch(&cache, |root| self.with_debian(root).map(drop), say).map_err(failed)?;
            }
        }
        let toolchain = self
            .with_debian(&root)
            .map_err(|error| format!("{error}\nDelete {} to download it again", root.display()))?;
        say(&format!("Using Debian's {} in {}, as {target} is not installed", toolchain.version, root.display()));
        Ok(toolchain)
    }

    /// The host toolchain's `rust-lld`; Debian's compiler has none.
    fn linker(&self) -> Result<PathBuf, String> {
        let hosts = fs::read_dir(self.sysroot.join("lib/rustlib")).into_iter().flatten().flatten();
        hosts
            .map(|host| host.path().join("bin/rust-lld"))
            .find(|linker| linker.exists())
            .ok_or_else(|| format!("there is no rust-lld in {}", self.sysroot.display()))
    }

    fn with_debian(&self, root: &Path) -> Result<Toolchain, String> {
        let mut folders = debian::libraries(root);
        folders.extend(env::var_os("LD_LIBRARY_PATH").iter().flat_map(env::split_paths));
        let library_path = env::join_paths(folders).map_err(|error| error.to_string())?;
        let sysroot = root.join("usr");
        let core = sysroot.join("lib/rustlib/src/rust/library/core");
        if !core.exists() {
            return Err(format!("{} is missing", core.display()));
        }
        let mut rustc = command(sysroot.join("bin/rustc"));
        Ok(Toolchain {
            version: run(rustc.arg("-V").env("LD_LIBRARY_PATH", &library_path), QUERY_LIMIT)?,
            cargo: self.cargo.clone(),
            sysroot,
            debian: Some(Debian { library_path, linker: self.linker()? }),
        })
    }

    /// The path of `rustc` or `clippy-driver`.
    pub fn tool(&self, name: &str) -> PathBuf {
        self.sysroot.join(format!("bin/{name}{EXE_SUFFIX}"))
    }

    /// A cargo command that runs in `sources` and writes to `output`.
    pub fn cargo(&self, subcommand: &str, target: &str, sources: &Path, output: &Path) -> Command {
        let mut cargo = command(&self.cargo);
        cargo
            .current_dir(sources)
            .args([subcommand, "--release", "--locked", "--quiet", "--color=never", "--target", target])
            .env("RUSTC", self.tool("rustc"))
            // Set, not only scrubbed, so that they also win over the user's cargo configuration.
            .env("RUSTC_WRAPPER", "")
            .env("RUSTC_WORKSPACE_WRAPPER", "")
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_TARGET_DIR", output)
            .env("CARGO_BUILD_BUILD_DIR", output)
            .env("CARGO_ENCODED_RUSTFLAGS", self.flags(sources, output).join("\x1f"));
        if let Some(debian) = &self.debian {
            cargo.env("LD_LIBRARY_PATH", &debian.library_path).env("RUSTC_BOOTSTRAP", "1");
            if subcommand != "clean" {
                cargo.arg("-Zbuild-std=core,alloc");
            }
        }
        cargo
    }

    /// Paths reach flash through panic messages, so they would change an image's size.
    fn flags(&self, sources: &Path, output: &Path) -> Vec<String> {
        let library = self.sysroot.join("lib/rustlib/src/rust");
        let mut remaps = vec![
            // Debian's is a link, and the compiler records its working folder with links resolved.
            (dunce::canonicalize(&library).unwrap_or_else(|_| library.clone()), "/rust"),
            (library, "/rust"),
            (sources.to_owned(), "."),
            (output.to_owned(), "/target"),
        ];
        if let Some(home) = cargo_home() {
            remaps.push((home, "/cargo"));
        }
        // The last match wins, so a folder inside another comes after it.
        remaps.sort();
        let remaps = remaps.iter().map(|(from, to)| format!("--remap-path-prefix={}={to}", from.display()));
        let linker = self.debian.iter().map(|debian| format!("-Clinker={}", debian.linker.display()));
        remaps.chain(linker).collect()
    }
}

pub(crate) fn cargo_home() -> Option<PathBuf> {
    folder_in("CARGO_HOME").or_else(|| Some(env::home_dir()?.join(".cargo")))
}

fn folder_in(variable: &str) -> Option<PathBuf> {
    path::absolute(env::var_os(variable)?).ok()
}

/// Where heartrig keeps what all of a user's projects share.
pub fn cache_folder() -> Option<PathBuf> {
    let base = folder_in("XDG_CACHE_HOME")
        .or_else(|| folder_in("LOCALAPPDATA"))
        .or_else(|| Some(env::home_dir()?.join(".cache")))?;
    Some(base.join("heartrig"))
}
