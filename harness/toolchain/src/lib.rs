//! Builds firmware images from source, finding a cross toolchain first.
//!
//! An image is named after its sources' contents, its recipe and its compiler, so it cannot go
//! stale. `docs/install.md` is the manual.

mod debian;
mod error;
mod images;
mod lock;
mod process;
mod provenance;
mod snapshot;
mod toolchain;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};

pub use error::Error;
use error::at;
use lock::lock;
use snapshot::Snapshot;
use toolchain::Toolchain;
pub use toolchain::cache_folder;

/// What to build.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// A package of the firmware workspace, with one program or one named after it.
    pub package: String,
    /// Features on top of the package's default ones, in any order.
    pub features: Vec<String>,
    /// A Rust target such as `thumbv7em-none-eabihf`.
    pub target: String,
}

impl Recipe {
    fn words(&self) -> Vec<&str> {
        let mut words: Vec<&str> = self.features.iter().map(String::as_str).collect();
        words.sort_unstable();
        words.dedup();
        words.insert(0, &self.package);
        words
    }

    /// The package and its features, fit for a file's name.
    pub fn label(&self) -> String {
        self.words().join("-").replace(|c: char| !c.is_alphanumeric() && c != '-', "_")
    }
}

/// A finished image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Built {
    /// The absolute path of the ELF file, which later builds do not overwrite.
    pub elf: PathBuf,
    /// What `rustc -V` prints for the compiler that built it.
    pub compiler: String,
}

/// Builds the images of one firmware workspace. Threads and processes may share a work folder.
#[derive(Debug)]
pub struct Builder {
    sources: PathBuf,
    work: PathBuf,
    toolchains: Mutex<HashMap<String, Toolchain>>,
}

impl Builder {
    /// `sources` is a self-contained cargo workspace with a lock file, and is only read.
    /// In `work`, the builder owns the folders `sources`, `build`, `lint` and `images`.
    pub fn new(sources: &Path, work: &Path) -> Builder {
        Builder { sources: sources.to_owned(), work: work.to_owned(), toolchains: Mutex::default() }
    }

    /// Returns the recipe's image, building it unless it exists. `say` gets lines of progress.
    pub fn build(&self, recipe: &Recipe, say: &dyn Fn(&str)) -> Result<Built, Error> {
        let job = self.job(recipe, say)?;
        let compiler = job.toolchain.version.clone();
        let elf = images::path(&job.work, recipe, &job.snapshot.hash, &compiler);
        if !images::reuse(&elf) {
            let _guard = lock(&job.work, "another firmware build", say)?;
            if !images::reuse(&elf) {
                say(&format!("Building {}", describe(recipe)));
                let failed = |messages| Error::Compile { package: recipe.package.clone(), messages };
                let mut cargo = job.prepare("build", "build")?;
                let report = finish(cargo.arg("--message-format=json-render-diagnostics"))?.map_err(failed)?;
                images::store(&program(&report, &recipe.package).map_err(failed)?, &elf)?;
            }
        }
        Ok(Built { elf, compiler })
    }

    /// Runs clippy, with warnings denied, on the package and all it uses from `sources`.
    pub fn clippy(&self, recipe: &Recipe, say: &dyn Fn(&str)) -> Result<(), Error> {
        let job = self.job(recipe, say)?;
        let driver = job.toolchain.tool("clippy-driver");
        if !driver.exists() {
            return Err(Error::NoToolchain {
                target: recipe.target.clone(),
                reason: format!("{} is missing", driver.display()),
                fix: "run `rustup component add clippy`".into(),
            });
        }
        let _guard = lock(&job.work, "another firmware build", say)?;
        say(&format!("Linting {}", describe(recipe)));
        // `cargo clippy` would pass over path dependencies that are not workspace members. As a
        // wrapper the driver sees every crate, and leaves third-party ones alone by itself.
        let mut cargo = job.prepare("check", "lint")?;
        cargo.env("RUSTC_WRAPPER", driver).env("CLIPPY_ARGS", "-Dwarnings");
        finish(&mut cargo)?.map(drop).map_err(|messages| Error::Lint { package: recipe.package.clone(), messages })
    }

    fn job<'a>(&self, recipe: &'a Recipe, say: &dyn Fn(&str)) -> Result<Job<'a>, Error> {
        fs::create_dir_all(&self.work).map_err(at(&self.work))?;
        // Remapping needs the path as the compiler sees it, with links resolved. On Windows the
        // standard library would give a verbatim path, which build scripts trip over.
        let work = dunce::canonicalize(&self.work).map_err(at(&self.work))?;
        let snapshot = Snapshot::take(&self.sources, &work)?;
        let toolchains = || self.toolchains.lock().unwrap_or_else(PoisonError::into_inner);
        let known = toolchains().get(&recipe.target).cloned();
        let toolchain = known.map_or_else(|| Toolchain::find(&recipe.target, say), Ok)?;
        toolchains().insert(recipe.target.clone(), toolchain.clone());
        Ok(Job { recipe, work, snapshot, toolchain })
    }
}

/// One recipe with everything that is needed to compile it.
struct Job<'a> {
    recipe: &'a Recipe,
    work: PathBuf,
    snapshot: Snapshot,
    toolchain: Toolchain,
}

impl Job<'_> {
    /// Puts the sources in place and returns the cargo command. The caller holds the lock.
    fn prepare(&self, subcommand: &str, output: &str) -> Result<Command, Error> {
        let Recipe { package, features, target } = self.recipe;
        let (sources, output) = (self.work.join("sources"), self.work.join(output));
        let cargo = |subcommand| self.toolchain.cargo(subcommand, target, &sources, &output);
        // The copy replaces whatever is there, so it must not be a folder of the user's.
        let mark = self.work.join("sources.owned");
        if !mark.exists() {
            fs::create_dir(&sources).map_err(at(&sources))?;
            fs::write(&mark, "").map_err(at(&mark))?;
        }
        self.snapshot.write(&sources)?;

        // Cargo goes by modification times. Throw away what it made from other contents.
        let stamp = output.join(format!("{target}.sources"));
        if output.exists() && fs::read_to_string(&stamp).ok().as_ref() != Some(&self.snapshot.hash) {
            let _ = fs::remove_file(&stamp);
            let mut clean = cargo("clean");
            for name in self.snapshot.own_packages()? {
                clean.arg(format!("--package={name}"));
            }
            finish(&mut clean)?.map_err(|messages| Error::Compile { package: package.clone(), messages })?;
        }
        if !output.exists() {
            fs::create_dir(&output).map_err(at(&output))?;
            // Cargo tags only the folders that it creates, and may refuse to clean others.
            let tag = output.join("CACHEDIR.TAG");
            fs::write(&tag, "Signature: 8a477f597d28d172789f06886806bc55\n").map_err(at(&tag))?;
        }
        fs::write(&stamp, &self.snapshot.hash).map_err(at(&stamp))?;

        let mut command = cargo(subcommand);
        command.arg(format!("--package={package}")).arg(format!("--features={}", features.join(",")));
        Ok(command)
    }
}

/// Runs cargo, giving its standard output if it succeeds and its messages if not.
fn finish(cargo: &mut Command) -> Result<Result<String, String>, Error> {
    let output = cargo.output().map_err(at(Path::new(cargo.get_program())))?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim_end().to_owned();
    Ok(if output.status.success() {
        Ok(text(&output.stdout))
    } else if output.stderr.is_empty() {
        Err(format!("cargo ended with {}", output.status))
    } else {
        Err(text(&output.stderr))
    })
}

/// Finds the package's program in cargo's JSON report.
fn program(report: &str, package: &str) -> Result<PathBuf, String> {
    let programs: Vec<PathBuf> = report
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .filter_map(|message| message["executable"].as_str().map(PathBuf::from))
        .collect();
    let named = |path: &&PathBuf| programs.len() == 1 || path.file_stem().is_some_and(|stem| stem == package);
    programs.iter().find(named).cloned().ok_or_else(|| {
        format!("these features give {} programs; there must be one, or one named {package}", programs.len())
    })
}

fn describe(recipe: &Recipe) -> String {
    format!("{} [{}] for {}", recipe.package, recipe.features.join(", "), recipe.target)
}
