//! Keeps this machine's paths out of the results.

use std::path::{MAIN_SEPARATOR, Path};

/// The path from the project's folder, or else the file's name.
pub fn path(path: &str, project: &Path) -> String {
    let path = dunce::canonicalize(path).unwrap_or_else(|_| path.into());
    let name = Path::new(path.file_name().unwrap_or_default());
    path.strip_prefix(project).unwrap_or(name).display().to_string().replace(MAIN_SEPARATOR, "/")
}

/// Paths in the project become relative, and others keep their last part. Devices stay whole.
/// What is left of a path has `/` between its parts on every system.
pub fn without_paths(text: &str, project: &Path, home: Option<&Path>) -> String {
    let mut text = text.to_owned();
    // These two first, as they may hold spaces.
    for (folder, short) in [(Some(project), ""), (home, "/home/")] {
        let Some(folder) = folder.filter(|folder| folder.is_absolute() && folder.parent().is_some()) else { continue };
        let (prefix, old) = (format!("{}{MAIN_SEPARATOR}", folder.display()), std::mem::take(&mut text));
        let mut rest = old.as_str();
        while let Some((before, after)) = rest.split_once(&prefix) {
            text += before;
            text += if text.chars().next_back().is_none_or(ends_word) { short } else { &prefix };
            let (tail, after) = after.split_at(after.find(ends_word).unwrap_or(after.len()));
            text += &tail.replace(MAIN_SEPARATOR, "/");
            rest = after;
        }
        text += rest;
    }
    let is_rooted = |folder: &str| folder.starts_with('/') || Path::new(folder).is_absolute();
    let shorten = |word: &str| match word.rsplit_once(std::path::is_separator) {
        Some((folder, name)) if is_rooted(folder) && folder.len() > 1 && !word.starts_with("/dev/") => {
            format!("…/{name}")
        }
        _ => word.into(),
    };
    text.split_inclusive(ends_word).map(shorten).collect()
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || "`'\"()[]=".contains(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(windows)]
    #[test]
    fn no_folder_of_the_machine_is_left() {
        let text = r"C:\Users\a b\rig\src\x.rs:3 (C:\Users\a b\.cargo\y.rs) `D:\srv/z.elf` \\.\COM10, OK\r\n";
        let short = without_paths(text, Path::new(r"C:\Users\a b\rig"), Some(Path::new(r"C:\Users\a b")));
        assert_eq!(short, r"src/x.rs:3 (…/y.rs) `…/z.elf` \\.\COM10, OK\r\n");
    }

    #[cfg(unix)]
    #[test]
    fn no_folder_of_the_machine_is_left() {
        let text = "/home/a b/rig/src/x.rs:3 (/home/a b/.cargo/y.rs) `/srv/z.elf` /dev/ttyACM0, 1 / 2, a/b";
        let short = without_paths(text, Path::new("/home/a b/rig"), Some(Path::new("/home/a b")));
        assert_eq!(short, "src/x.rs:3 (…/y.rs) `…/z.elf` /dev/ttyACM0, 1 / 2, a/b");
    }
}
