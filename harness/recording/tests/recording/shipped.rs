//! The fixtures in the repository.

use std::fs;

use heartrig_recording::{Codes, Error, Fixture, Reference, SignalKind, Synth};

use crate::in_crate;

// Boards play side by side, each on its own thread.
const _: () = {
    const fn sent<T: Send>() {}
    const fn shared<T: Send + Sync>() {}
    sent::<Codes>();
    shared::<Fixture>();
    shared::<Error>();
};

fn shipped() -> Vec<Fixture> {
    Fixture::load_all(&in_crate("../../fixtures")).unwrap()
}

#[test]
fn all_load_in_order_and_play_to_their_end() {
    let fixtures = shipped();
    assert!(fixtures.is_sorted_by_key(Fixture::name));
    assert!(fixtures.iter().filter(|f| f.expected_failure("envelope").is_none()).count() >= 10);
    for fixture in fixtures {
        let expected = ["envelope", "wavelet", "adaptive", "ecg-compress"].map(|name| fixture.expected_failure(name));
        assert!(expected.into_iter().flatten().all(|failure| failure.is_bounded()), "{}", fixture.name());
        let count = fixture.codes(510.0).unwrap().map(Result::unwrap).count();
        assert!((count as f64 - fixture.seconds() * 510.0).abs() < 1.0, "{}", fixture.name());
    }
}

#[test]
fn synthetic_ones_regenerate_from_their_settings() {
    #[derive(serde::Deserialize)]
    struct Manifest {
        synth: Option<Synth>,
    }

    let mut regenerated = 0;
    for fixture in shipped() {
        let folder = in_crate("../../fixtures").join(fixture.name());
        let text = fs::read_to_string(folder.join("fixture.toml")).unwrap();
        let Some(synth) = toml::from_str::<Manifest>(&text).unwrap().synth else {
            continue;
        };
        let microvolts = |mv: f64| (mv * 1e3).round();
        let stored = fixture.millivolts().unwrap().map(Result::unwrap);
        assert!(synth.millivolts().unwrap().map(microvolts).eq(stored.map(microvolts)), "{}", fixture.name());
        assert_eq!(fixture.rate_hz(), synth.rate_hz);
        if fixture.kind() != SignalKind::Emg {
            assert_eq!(fixture.reference(), &Reference::Beats(synth.beats().unwrap().collect()));
        }
        regenerated += 1;
    }
    assert!(regenerated >= 10);
}
