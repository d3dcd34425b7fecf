//! The folder of finished images, each named after everything that went into it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::Recipe;
use crate::error::{Error, at};
use crate::snapshot::hash;

const KEPT: usize = 256;

/// Where the image of this recipe, these sources and this compiler belongs.
pub(crate) fn path(work: &Path, recipe: &Recipe, sources: &str, compiler: &str) -> PathBuf {
    // Our own version stands for the flags that we pass.
    let inputs = [env!("CARGO_PKG_VERSION"), sources, compiler, &recipe.target];
    let key = hash(inputs.iter().chain(&recipe.words()).map(|part| part.as_bytes()));
    work.join("images").join(format!("{}-{key}.elf", recipe.label()))
}

/// Whether the image exists. If so it is marked as used, to keep it from being pruned.
pub(crate) fn reuse(image: &Path) -> bool {
    // Windows sets the time only through a handle that may write.
    let _ = File::options().write(true).open(image).and_then(|file| file.set_modified(SystemTime::now()));
    image.is_file()
}

/// Copies `elf` in. The caller holds the build lock; readers do not, hence the rename.
pub(crate) fn store(elf: &Path, image: &Path) -> Result<(), Error> {
    let partial = image.with_file_name("partial");
    let folder = image.parent().unwrap_or(image);
    fs::create_dir_all(folder).map_err(at(folder))?;
    prune(folder, KEPT - 1);
    fs::copy(elf, &partial).map_err(at(&partial))?;
    fs::rename(&partial, image).map_err(at(image))
}

/// Keeps the images used last. One that cannot be deleted only costs space.
fn prune(folder: &Path, keep: usize) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut images: Vec<_> = entries
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
        .filter(|(_, path)| path.extension().is_some_and(|extension| extension == "elf"))
        .collect();
    images.sort();
    for (_, path) in images.iter().rev().skip(keep) {
        let _ = fs::remove_file(path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn the_image_unused_for_longest_goes_first() {
        let folder = tempfile::tempdir().unwrap();
        let images = ["a.elf", "b.elf", "c.elf"].map(|name| folder.path().join(name));
        for (image, second) in images.iter().zip(1..) {
            let time = SystemTime::UNIX_EPOCH + Duration::from_secs(second);
            File::create(image).unwrap().set_modified(time).unwrap();
        }
        assert!(reuse(&images[0]));
        prune(folder.path(), 2);
        assert_eq!(images.map(|image| image.exists()), [true, false, true]);
    }
}
