//! Counts the lines of the source files in an image.

use heartrig_results::Sources;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Whether a path from the line table is a library's or a compiler's, by where those are kept.
pub(crate) fn is_library(path: &str) -> bool {
    let path = path.replace('\\', "/");
    let generated = path.contains("/build/") && path.contains("/out/");
    let folders = ["/registry/src/", "/git/checkouts/", "/rustlib/", "/newlib/", "/libgcc/", "/arm-none-eabi/"];
    generated
        || ["/rust/", "/rustc/", "/cargo/", "/usr/include/", "/usr/lib/"].iter().any(|root| path.starts_with(root))
        || folders.iter().any(|folder| path.contains(folder))
}

/// Few machines have its sources, and a count must not depend on the machine.
fn is_standard_library(path: &str) -> bool {
    path.starts_with("/rust/") || path.starts_with("/rustc/") || path.replace('\\', "/").contains("/rustlib/")
}

pub(crate) fn count(files: &BTreeSet<String>, locate: &dyn Fn(&Path) -> PathBuf) -> Sources {
    let (mut sources, mut seen) = (Sources::default(), BTreeSet::new());
    for name in files.iter().filter(|name| !is_standard_library(name)) {
        let path = locate(Path::new(name));
        // One file may be reached by several paths.
        let path = fs::canonicalize(&path).unwrap_or(path);
        if !seen.insert(path.clone()) {
            continue;
        }
        let lines = if is_library(name) { &mut sources.libraries } else { &mut sources.own };
        lines.files += 1;
        // The image chooses the path, and reading a pipe or a device might never end.
        match path.is_file().then(|| fs::read(&path).ok()).flatten() {
            Some(bytes) => {
                let text = String::from_utf8_lossy(&bytes);
                lines.text += text.lines().count() as u64;
                lines.code += code_lines(&text, name.ends_with(".rs"));
            }
            None => lines.missing += 1,
        }
    }
    sources
}

/// Lines with more than white space and comments. Rust's comments nest, and C's do not.
fn code_lines(text: &str, nested: bool) -> u64 {
    let (mut count, mut depth, mut quoted) = (0, 0, false);
    for line in text.lines() {
        let (mut rest, mut code) = (line.as_bytes(), false);
        while !rest.is_empty() {
            let step = match rest {
                [b'*', b'/', ..] if depth > 0 => {
                    depth -= 1;
                    2
                }
                [b'/', b'*', ..] if !quoted && (nested || depth == 0) => {
                    depth += 1;
                    2
                }
                _ if depth > 0 => 1,
                [b'/', b'/', ..] if !quoted => break,
                _ => {
                    code |= !rest[0].is_ascii_whitespace();
                    quoted ^= rest[0] == b'"';
                    match rest {
                        [b'\\', _, ..] => 2,
                        [b'\'', b'"', b'\'', ..] if !quoted => 3,
                        _ => 1,
                    }
                }
            };
            rest = &rest[step..];
        }
        count += u64::from(code);
    }
    count
}

#[cfg(test)]
mod tests {
    use super::code_lines;

    #[test]
    fn comments_and_blank_lines_are_not_code() {
        assert_eq!(code_lines("// a\n\n  /* b\n c */\nx(); // d\n/* e */ y();\n", false), 2);
        assert_eq!(code_lines("s = \"/* \\\" //\";\nc = '\"';\n// a\nz();", false), 3);
        let nested = "/* /* */\nx\n*/";
        assert_eq!([true, false].map(|rust| code_lines(nested, rust)), [0, 2]);
    }
}
