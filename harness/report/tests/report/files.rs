use crate::*;
use expect_test::expect;

fn load(text: &str) -> Result<Results, String> {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("r.json");
    std::fs::write(&path, text).unwrap();
    heartrig_report::load(&path).map_err(|error| error.to_string().replace(path.to_str().unwrap(), "r.json"))
}

const MINIMAL: &str = r#"{ "format": 1,
  "cases": [{ "name": "a", "app": "ecg", "fixture": "f", "board": "virtual-f767", "virtual": true,
              "drivers": "hal", "inject": "memory", "link": "probe", "outcome": "pass", "message": "",
              "measured": { "bpm": 70, "bpm_sd": 5, "beats": [0.52, 1.37] },
              "probe": { "calls": 0, "bytes": 0 }, "signal_seconds": 30.0, "wall_seconds": 0.0 }],
  "images": [{ "app": "ecg", "board": "virtual-f767", "drivers": "hal", "elf": "path",
               "text": 0, "data": 0, "bss": 0, "stack_peak": 0,
               "tasks": [{ "name": "sample", "calls": 1, "cycles_mean": 9.0, "cycles_max": 9 }] }] }"#;

#[test]
fn a_file_with_only_the_required_fields_loads_and_keeps_its_estimates_marked() {
    let results = load(MINIMAL).unwrap();
    assert_eq!(results.cases[0].measured["bpm"], Value::Integer(70));
    assert!(heartrig_report::terminal(&results, false).contains("cycles (estimate)"));
    assert_eq!(load(&format!("\u{feff}{MINIMAL}")).unwrap(), results);
}

#[test]
fn bad_files_name_the_place_and_the_cause() {
    let twice = Results { cases: vec![case("a", "hal", 1.0); 2], ..Results::default() };
    let files = [
        "",
        "3",
        &MINIMAL[..200],
        &MINIMAL.replace("\"pass\"", "\"good\""),
        &MINIMAL.replace("70", "null"),
        r#"{"format": 1}"#,
        r#"{"format": 0}"#,
        r#"{"cases": "of another shape", "format": 2}"#,
        &serde_json::to_string(&twice).unwrap(),
    ];
    expect![[r#"
        r.json:1:1: the file ends too soon; give a results.json as `heartrig run` wrote it
        r.json:1:1: invalid type: integer `3`, expected an object with `format`, `cases` and `images`; give a results.json as `heartrig run` wrote it
        r.json:3:86: the file ends too soon; give a results.json as `heartrig run` wrote it
        r.json:3:86: unknown variant `good`, expected one of `pass`, `expected-failure`, `skipped`, `fail`, `error`; give a results.json as `heartrig run` wrote it
        r.json:4:39: an output must be a number or a list of numbers; give a results.json as `heartrig run` wrote it
        r.json:1:13: missing field `cases`; give a results.json as `heartrig run` wrote it
        r.json: there is no results format 0; the first is 1
        r.json has results format 2, but this heartrig reads up to format 1; update heartrig
        r.json: the case `virtual-f767::ecg::hal::a` is there twice; keep only one run of each case
    "#]].assert_eq(&files.map(|text| load(text).unwrap_err() + "\n").concat());
    assert!(
        heartrig_report::load("absent.json".as_ref()).unwrap_err().to_string().starts_with("cannot read absent.json: ")
    );
}

#[test]
fn merging_gives_the_same_in_any_order() {
    let part = |name, image| results(vec![case(name, "hal", 60.0)], vec![image]);
    let parts = [
        part("c", image("hal", "c", 10, 100.0, 900)),
        part("b", image("hal", "b", 30, 200.0, 900)),
        part("a", Image { tasks: vec![], sha256: String::new(), ..image("hal", "a", 0, 0.0, 0) }),
    ];
    let merged = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(|order| {
        let mut all = Results::default();
        order.into_iter().for_each(|index| heartrig_report::merge(&mut all, parts[index].clone()).unwrap());
        all
    });
    assert!(merged.iter().all(|each| *each == merged[0]));
    assert_eq!(merged[0].images, [Image { cases: 3, ..image("hal", "b", 40, 175.0, 900) }]);
    assert!(merged[0].cases.iter().map(|case| &case.fixture).eq(["a", "b", "c"]));
}

#[test]
fn a_refused_merge_changes_nothing() {
    let before = results(vec![case("a", "hal", 60.0)], vec![image("hal", "a", 1, 1.0, 1)]);
    let rebuilt = |sha256: &str| Image { sha256: sha256.into(), text: 1, ..image("hal", "b", 1, 1.0, 1) };
    let other = |image| results(vec![case("b", "hal", 60.0)], vec![image]);
    let errors = [before.clone(), other(rebuilt("bb")), other(rebuilt(""))].map(|other| {
        let mut after = before.clone();
        let error = heartrig_report::merge(&mut after, other).unwrap_err();
        assert_eq!(after, before);
        format!("{error}\n")
    });
    expect![[r#"
        the case `virtual-f767::ecg::hal::a` is there twice; keep only one run of each case
        the image `hal` of ecg (envelope) on virtual-f767 was built in two ways (SHA-256 aa and SHA-256 bb), so its figures cannot be added up; run every case on one build
        the image `hal` of ecg (envelope) on virtual-f767 was built in two ways (text/data/bss 12000/24/4096 and text/data/bss 1/24/4096), so its figures cannot be added up; run every case on one build
    "#]].assert_eq(&errors.concat());
}

#[test]
fn an_error_is_the_worst_outcome() {
    assert_eq!(heartrig_report::worst(&Results::default()), None);
    assert_eq!(heartrig_report::worst(&results(troubled()[..6].to_vec(), vec![])), Some(Outcome::Fail));
    assert_eq!(heartrig_report::worst(&results(troubled(), vec![])), Some(Outcome::Error));
}

#[test]
fn a_selectable_acquisition_keeps_images_apart_whatever_the_application() {
    let images = |app: &str, selectable_acquisition| {
        let image = |mode: &str| Image {
            app: app.into(),
            acquisition: Some(mode.into()),
            selectable_acquisition,
            ..Image::default()
        };
        let saved = Results { images: vec![image("blocking"), image("dma")], ..Results::default() };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.json");
        std::fs::write(&path, serde_json::to_vec(&saved).unwrap()).unwrap();
        heartrig_report::load(&path).unwrap().images.len()
    };
    assert_eq!([images("own", true), images("own", false)], [2, 1]);
    // A file from before the field says it by the application's name.
    assert_eq!(images("ecg", false), 2);
}
