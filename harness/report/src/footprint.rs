//! What an image is made of, as `profile` and `size` find it.

use serde::{Deserialize, Serialize};

/// What one function, variable or crate takes of an image.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Share {
    /// The same from build to build. What belongs to nothing has a name in brackets.
    pub name: String,
    /// Bytes of text and data.
    pub flash: u64,
    /// Bytes of data and bss.
    pub ram: u64,
}

/// The source files that gave code to an image.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sources {
    /// The project's.
    pub own: Lines,
    /// Those of its libraries, the language's own among them.
    pub libraries: Lines,
}

/// The length of some source files.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lines {
    /// How many files there are.
    pub files: u64,
    /// How many of them were not found. The lines are those of the others.
    pub missing: u64,
    /// Every line.
    pub text: u64,
    /// The lines that hold more than comments and white space.
    pub code: u64,
}

/// The static tables of any images for a terminal, each image beside the last.
pub fn sizes(images: &[crate::Image], colour: bool) -> String {
    let columns: Vec<_> = ('A'..='Z').map(String::from).zip(images).collect();
    let files = columns.iter().map(|(label, image)| format!("{label}: {}", crate::words::one_line(&image.elf)));
    let labels: Vec<_> = columns.iter().map(|(label, _)| label.as_str()).collect();
    let mut blocks = vec![Vec::from_iter(files).join("\n")];
    let tables = crate::tables::images::compare(&labels.join(" and "), &columns);
    blocks.extend(tables.iter().map(|table| crate::terminal::table(table, colour)));
    blocks.join("\n\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Image;

    fn image(text: u64, level: Option<&str>) -> Image {
        let shares = vec![Share { name: "main".into(), flash: text, ram: 0 }];
        let settings = level.map(|level| ("opt-level".into(), level.into())).into_iter().collect();
        Image { text, functions: shares.clone(), crates: shares, settings, ..Image::default() }
    }

    #[test]
    fn a_change_that_rounds_to_zero_has_no_sign() {
        assert!(sizes(&[image(99_999, None), image(100_000, None)], false).contains("-1 (0.0%)"));
    }

    #[test]
    fn settings_are_the_same_only_if_both_images_say_so() {
        for (level, verdict) in [(Some("s"), "are the same."), (Some("3"), "differ,"), (None, "is unknown")] {
            assert!(sizes(&[image(1, Some("s")), image(2, level)], false).contains(verdict), "{verdict}");
        }
    }
}
