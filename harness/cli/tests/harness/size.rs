//! `heartrig size` on the real images.

use crate::support::{firmware, heartrig};
use serde_json::Value;

#[test]
fn the_shares_add_up_and_name_the_hal() {
    let elves = ["f767,hal", "f767,register"].map(|features| firmware(features, &[]));
    let output = heartrig().args(["size", "--json"]).args(&elves).output().unwrap();
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    let number = |value: &Value| value.as_u64().unwrap();
    for (image, is_hal) in json["images"].as_array().unwrap().iter().zip([true, false]) {
        for list in ["functions", "crates"] {
            let sum = |memory| image[list].as_array().unwrap().iter().map(|share| number(&share[memory])).sum::<u64>();
            assert_eq!(sum("flash"), number(&image["text"]) + number(&image["data"]));
            assert_eq!(sum("ram"), number(&image["data"]) + number(&image["bss"]));
            assert!(!image[list].to_string().contains('/'));
        }
        let has = |name| image["crates"].as_array().unwrap().iter().any(|share| share["name"] == name);
        assert_eq!([has("embassy_stm32"), has("heartrig_register")], [is_hal, !is_hal]);
        let own = &image["sources"]["own"];
        assert_eq!(own["missing"], 0);
        assert!((1..number(&own["text"])).contains(&number(&own["code"])));
    }

    // Away from the project its sources cannot be found, and no count stands in for them.
    let elsewhere = tempfile::tempdir().unwrap();
    let output = heartrig().current_dir(&elsewhere).arg("size").args(&elves).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("own files not found") && !text.contains("own source text"), "{text}");
    assert!(text.contains("settings are the same is unknown"), "{text}");
}

#[test]
fn a_file_that_is_no_image_is_refused() {
    let output = heartrig().args(["size", "Cargo.toml"]).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("Cargo.toml: not a readable ELF file"));
}
