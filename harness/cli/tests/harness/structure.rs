//! The rules of `ARCHITECTURE.md` that the compiler does not keep, checked on the sources.

use crate::support::root;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each source file below `folder`, without its comments and its tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| !line.starts_with("mod tests {"));
            files.push((path, Vec::from_iter(code.filter(|line| !line.trim_start().starts_with("//"))).join("\n")));
        }
    }
    files
}

fn crates() -> impl Iterator<Item = PathBuf> {
    root().join("harness").read_dir().unwrap().map(|entry| entry.unwrap().path().join("src"))
}

/// The first name of each path that starts with `crate::`, also within `crate::{…}`.
fn imports(code: &str) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        let mut depth = 0;
        let mut starts = vec![path];
        for (index, letter) in path.char_indices().filter(|_| path.starts_with('{')) {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            match (depth, letter) {
                (0, _) => break,
                (1, '{' | ',') => starts.push(path[index + 1..].trim_start()),
                _ => {}
            }
        }
        names.extend(starts.iter().filter_map(|start| start.split(|c: char| !c.is_alphanumeric() && c != '_').next()));
    }
    names.remove("");
    names
}

/// The modules that lie on a cycle of imports, or import one that does.
fn tangled(mut imports: BTreeMap<String, BTreeSet<String>>) -> Vec<String> {
    loop {
        let is_leaf = |(name, used): &(&String, &BTreeSet<String>)| {
            used.iter().all(|other| other == *name || !imports.contains_key(other))
        };
        let Some(leaf) = imports.iter().find(is_leaf).map(|(name, _)| name.clone()) else { break };
        imports.remove(&leaf);
    }
    imports.into_keys().collect()
}

#[test]
fn a_cycle_is_seen() {
    assert_eq!(imports("use crate::{a::{x, y}, b}; crate::c::f()"), BTreeSet::from(["a", "b", "c"]));
    let graph = [("a", "b"), ("b", "a"), ("c", "c")].map(|(name, used)| (name.into(), BTreeSet::from([used.into()])));
    assert_eq!(tangled(graph.into()), ["a", "b"]);
}

#[test]
fn imports_run_one_way_between_the_modules_of_each_crate() {
    for folder in crates() {
        let mut graph = BTreeMap::<String, BTreeSet<String>>::new();
        let files = sources(&folder);
        let module = |path: &Path| {
            let top = path.strip_prefix(&folder).unwrap().iter().next().unwrap();
            top.to_string_lossy().trim_end_matches(".rs").to_owned()
        };
        let modules = BTreeSet::from_iter(files.iter().map(|(path, _)| module(path)));
        let roots = Vec::from_iter(files.iter().filter(|(path, _)| ["lib", "main"].contains(&&*module(path))));
        // A name that the crate's root passes on stands for the module that it comes from.
        let home = |name: &str| {
            let statements = roots.iter().flat_map(|(_, code)| code.split(';'));
            let mut paths = statements.filter_map(|statement| statement.split_once("use ")).map(|(_, path)| path);
            let names = |path: &str| path.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name);
            match modules.contains(name) {
                true => name.to_owned(),
                false => {
                    paths.find(|path| names(path)).and_then(|path| path.split("::").next()).unwrap_or("lib").into()
                }
            }
        };
        for (path, code) in &files {
            graph.entry(module(path)).or_default().extend(imports(code).into_iter().map(home));
        }
        assert_eq!(tangled(graph), [""; 0], "in {}", folder.display());
    }
}

#[test]
fn generic_code_names_no_application() {
    let catalog = heartrig_apps::catalog();
    let names = catalog.applications.iter().flat_map(|app| [Some(app.name()), app.detector()]).flatten();
    let spellings = Vec::from_iter(names.flat_map(|name| [format!("\"{name}\""), format!("`{name}`")]));
    // The command line's help names the defaults, and `ecg` and `ppg` are also kinds of signal that readers know.
    let may_name = ["apps", "cli", "recording"].map(|name| root().join("harness").join(name).join("src"));
    for (path, code) in crates().filter(|folder| !may_name.contains(folder)).flat_map(|folder| sources(&folder)) {
        let named = spellings.iter().map(String::as_str).chain(["heartrig_dsp"]).find(|name| code.contains(name));
        // Files of the first release can be told apart only by the name.
        assert!(named.is_none() || path.ends_with("migrate.rs"), "{} has {named:?}", path.display());
    }
}

#[test]
fn one_module_gives_the_verdict() {
    let files = ["suite", "apps", "boards"].map(|name| sources(&root().join("harness").join(name).join("src")));
    // An outcome that is made stands after `=>`, `=` or `outcome:`; one that is looked at does not.
    let makes = |code: &str| {
        let mut before = code.rsplit("Outcome::").skip(1).map(|text| text.trim_end_matches([' ', '(', '\n']));
        before.any(|text| text.ends_with("=>") || text.ends_with(" =") || text.ends_with("outcome:"))
    };
    let makers = Vec::from_iter(files.concat().into_iter().filter(|(_, code)| makes(code)).map(|(path, _)| path));
    assert_eq!(makers, [root().join("harness/suite/src/verdict/mod.rs")]);
}
