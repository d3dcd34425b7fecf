use crate::*;
use heartrig_report::terminal;
use heartrig_results::{Checkout, Evidence, Requirement};

fn shard(commit: &str, cases: &[(&str, Outcome)]) -> Results {
    let covering = |(index, &(id, outcome)): (usize, &(&str, Outcome))| {
        let checkout = Checkout::Clean { commit: commit.into() };
        let evidence = Evidence { checkout, requirements: [id.into()].into(), ..Evidence::default() };
        Case { outcome, evidence: Some(evidence), ..case(&format!("{commit}-{index}"), "hal", 60.0) }
    };
    let requirements = cases.iter().map(|(id, _)| Requirement { id: id.to_string(), text: HOSTILE.into() }).collect();
    Results { cases: cases.iter().enumerate().map(covering).collect(), requirements, ..Results::default() }
}

#[test]
fn a_requirement_is_met_only_if_all_its_cases_passed() {
    use Outcome::*;
    for (outcomes, state) in [
        ([Pass, Pass], "met\n"),
        ([Pass, Fail], "FAILED (R)"),
        ([Pass, ExpectedFailure], "met in part, with expected failures (R)"),
        ([Pass, Error], "met in part, with cases that did not run (R)"),
        ([ExpectedFailure, Skipped], "only expected to fail (R)"),
        ([Error, Skipped], "covered by no case that ran (R)"),
    ] {
        let text = terminal(&shard("a", &outcomes.map(|outcome| ("R", outcome))), false);
        assert!(text.contains(&format!("requirements: 1 {state}")), "{text}");
    }
}

#[test]
fn merged_shards_keep_each_origin() {
    let mut merged = shard("aaa", &[("R", Outcome::Pass)]);
    assert!(!terminal(&merged, false).contains("commits differ"));
    heartrig_report::merge(&mut merged, shard("bbb", &[("S", Outcome::Pass)])).unwrap();
    let dir = tempfile::tempdir().unwrap();
    heartrig_report::write(&merged, dir.path()).unwrap();
    assert_eq!(heartrig_report::load(&dir.path().join("results.json")).unwrap(), merged);
    let xml = std::fs::read_to_string(dir.path().join("junit.xml")).unwrap();
    roxmltree::Document::parse(&xml).unwrap();
    for text in [&xml, &terminal(&merged, false)] {
        assert!(["aaa (clean)", "bbb (clean)", "commits differ"].iter().all(|part| text.contains(part)), "{text}");
    }
    assert!(xml.contains("requirement: S;") && xml.contains("requirements: S;"), "{xml}");
}
