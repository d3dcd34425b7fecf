//! Builds a tiny no_std workspace with the real cross toolchain.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Mutex;
use std::thread;
use std::time::SystemTime;

use heartrig_toolchain::{Builder, Error, Recipe};
use tempfile::{TempDir, tempdir};

const MAIN: &str = r#"#![no_std]
#![no_main]
#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    let variant = if cfg!(feature = "loud") { "is-loud" } else { "is-soft" };
    core::hint::black_box((words::WORD, variant, file!(), env!("SCRIPT")));
    panic!()
}
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::black_box(info);
    }
}
"#;

/// `words` is not a member, like a crate that is shared with a host workspace.
fn workspace(word: &str) -> TempDir {
    let folder = tempdir().unwrap();
    let package = |name| format!("[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2024'\n");
    let files = [
        ("Cargo.toml", "[workspace]\nresolver = '3'\nmembers = ['apps/tiny']\nexclude = ['words']\n[profile.release]\ndebug = 1\n".to_owned()),
        ("Cargo.lock", "version = 4\n[[package]]\nname = 'tiny'\nversion = '0.1.0'\ndependencies = ['words']\n[[package]]\nname = 'words'\nversion = '0.1.0'\n".to_owned()),
        ("apps/tiny/Cargo.toml", package("tiny") + "[features]\nloud = []\n[dependencies]\nwords.path = '../../words'\n"),
        ("apps/tiny/src/main.rs", MAIN.to_owned()),
        // The script does not declare that it reads this file, so cargo alone would miss an edit.
        ("apps/tiny/note", "note-one".to_owned()),
        ("apps/tiny/build.rs", r#"fn main() {
            println!("cargo::rerun-if-changed=build.rs");
            println!("cargo::rustc-env=SCRIPT={}", std::fs::read_to_string("note").unwrap());
        }"#.to_owned()),
        ("words/Cargo.toml", package("words")),
        ("words/src/lib.rs", library(word)),
    ];
    for (name, text) in files {
        write(&folder, name, &text);
    }
    folder
}

fn library(word: &str) -> String {
    format!("#![no_std]\npub const WORD: &str = \"{word}\";\n")
}

/// Every file gets the same old time, so only its contents can show an edit.
fn write(folder: &TempDir, name: &str, text: &str) {
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    File::options().write(true).open(path).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
}

fn recipe(features: &[&str]) -> Recipe {
    Recipe {
        package: "tiny".into(),
        features: features.iter().map(|&feature| feature.into()).collect(),
        target: "thumbv7em-none-eabihf".into(),
    }
}

fn holds(elf: &Path, text: &str) -> bool {
    String::from_utf8_lossy(&fs::read(elf).unwrap()).contains(text)
}

/// One story, because each new work folder may have to compile `core`.
#[test]
fn images_follow_contents_alone() {
    let (sources, work) = (workspace("word-one"), tempdir().unwrap());
    let builder = Builder::new(sources.path(), work.path());
    let said = Mutex::new(Vec::new());
    let say = |line: &str| said.lock().unwrap().push(line.to_owned());
    let build = |features| builder.build(&recipe(features), &say).unwrap().elf;

    let [first, twin] =
        thread::scope(|scope| [(); 2].map(|()| scope.spawn(|| build(&[]))).map(|thread| thread.join().unwrap()));
    assert_eq!(first, twin);
    assert_eq!(said.lock().unwrap().iter().filter(|line| line.starts_with("Building")).count(), 1);
    assert!(holds(&first, "word-one") && holds(&first, "apps/tiny/src/main.rs"));
    assert!(!holds(&first, "debian-rust"));
    for folder in [&sources, &work] {
        assert!(!holds(&first, folder.path().file_name().unwrap().to_str().unwrap()));
    }

    write(&sources, "target/litter", "not a source");
    let again = builder.build(&recipe(&[]), &|line| panic!("{line}"));
    assert_eq!(again.unwrap().elf, first);
    assert!(holds(&build(&["loud"]), "is-loud") && holds(&first, "is-soft"));

    write(&sources, "apps/tiny/note", "note-two");
    assert!(holds(&build(&[]), "note-two"));
    write(&sources, "words/src/lib.rs", &library("word-two"));
    assert!(holds(&build(&[]), "word-two"));

    write(&sources, "words/src/lib.rs", "#![no_std]\npub const WORD: &str = 1;");
    let error = builder.build(&recipe(&[]), &say).unwrap_err();
    assert!(matches!(error, Error::Compile { .. }), "{error}");
    assert!(error.to_string().contains("words/src/lib.rs:2"), "{error}");

    let build_in = |sources: TempDir, work: &TempDir| {
        Builder::new(sources.path(), work.path()).build(&recipe(&[]), &say).unwrap().elf
    };
    let other = build_in(workspace("word-six"), &work);
    assert!(holds(&other, "word-six") && holds(&other, "note-one"));

    let elsewhere = tempdir().unwrap();
    let moved = build_in(workspace("word-one"), &elsewhere);
    assert!(fs::read(moved).unwrap() == fs::read(first).unwrap(), "the bytes depend on a path");
}

#[test]
fn clippy_reaches_every_local_dependency() {
    let (sources, work) = (workspace("word"), tempdir().unwrap());
    let builder = Builder::new(sources.path(), work.path());
    builder.clippy(&recipe(&[]), &|_| ()).unwrap();
    write(&sources, "words/src/lib.rs", &(library("word") + "pub fn one() -> u8 { return 1; }"));
    let error = builder.clippy(&recipe(&[]), &|_| ()).unwrap_err();
    assert!(matches!(error, Error::Lint { .. }), "{error}");
    assert!(error.to_string().contains("needless_return"), "{error}");
}

#[test]
fn bad_input_is_named_and_nothing_is_lost() {
    let (sources, work) = (workspace("word"), tempdir().unwrap());
    let builder = Builder::new(sources.path(), work.path());
    let fail = |recipe| builder.build(&recipe, &|_| ()).unwrap_err();

    let error = fail(Recipe { target: "thumbv99".into(), ..recipe(&[]) });
    assert!(matches!(error, Error::NoToolchain { .. }), "{error}");

    write(&work, "sources/mine.txt", "precious");
    assert!(matches!(fail(recipe(&[])), Error::Io { .. }));
    assert!(work.path().join("sources/mine.txt").exists());

    fs::remove_file(sources.path().join("Cargo.lock")).unwrap();
    assert!(fail(recipe(&[])).to_string().contains("cargo generate-lockfile"));
}
