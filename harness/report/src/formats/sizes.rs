//! The report of `heartrig size`.

use heartrig_results::Image;

/// The static tables of any images for a terminal, each image beside the last.
pub fn sizes(images: &[Image], colour: bool) -> String {
    let columns: Vec<_> = ('A'..='Z').map(String::from).zip(images).collect();
    let files = columns.iter().map(|(label, image)| format!("{label}: {}", crate::words::one_line(&image.elf)));
    let labels: Vec<_> = columns.iter().map(|(label, _)| label.as_str()).collect();
    let mut blocks = vec![Vec::from_iter(files).join("\n")];
    let tables = crate::tables::images::compare(&labels.join(" and "), &columns);
    blocks.extend(tables.iter().map(|table| super::terminal::table(table, colour)));
    blocks.join("\n\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use heartrig_results::Share;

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
