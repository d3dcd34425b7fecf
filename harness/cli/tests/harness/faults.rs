//! A failing probe or port gives `error`, or a shown retry and the right verdict.

#[path = "../../../../benchmarks/src/soak.rs"]
mod soak;

use crate::support::*;
use heartrig_results::{Case, Outcome};
use heartrig_runner::Settings;
use heartrig_suite::{Inject, Link};
use heartrig_virtual_board::FaultKind::*;
use heartrig_virtual_board::{F767, Fault, FaultKind, Phase, Traffic, VirtualBoard};
use soak::{Route, SUBJECTS};
use std::num::{NonZeroU32, NonZeroU64};

fn route(subject: usize, inject: Inject, link: Link) -> Route {
    Route::new(&root(), &firmware("register,f767", SUBJECTS[subject].edits), inject, link).unwrap()
}

fn sound(inject: Inject, link: Link) -> Route {
    route(0, inject, link)
}

/// Plays a case in which every one of `faults` fires.
#[track_caller]
fn play_with(route: &Route, board: &VirtualBoard, faults: &[Fault]) -> Case {
    board.set_faults(faults, 7);
    let (case, _) = route.play(board).unwrap();
    let fired = board.fault_log().fired;
    assert!(faults.iter().all(|fault| fired.contains(&fault.kind)), "{faults:?} gave {fired:?}");
    case
}

#[track_caller]
fn expect(case: &Case, outcome: Outcome, retries: &[&str]) {
    let shown = case.retries.len() == retries.len() && case.retries.iter().zip(retries).all(|(a, b)| a.contains(b));
    assert!(case.outcome == outcome && shown, "{:?} {:?} after {:?}", case.outcome, case.message, case.retries);
}

/// What a case carries from the firmware's start to its last figure, without closing the session.
fn streamed(route: &Route, board: &VirtualBoard) -> Traffic {
    board.set_faults(&[], 0);
    let mut rig = rig_on(board, f767_settings());
    route.play_on(&mut rig).unwrap();
    board.fault_log().traffic(Phase::Stream)
}

fn mid_stream(kind: FaultKind) -> Fault {
    Fault::new(kind, Phase::Stream, 400)
}

#[test]
fn a_probe_that_comes_back_costs_a_shown_retry() {
    let route = sound(Inject::Memory, Link::Probe);
    for (during, cause) in [(Phase::Flash, "flashing failed"), (Phase::Stream, "through the probe failed")] {
        let fault = Fault { ms: Some(1500), ..Fault::new(ProbeDisconnect, during, 400) };
        let case = play_with(&route, &VirtualBoard::new(&F767), &[fault]);
        expect(&case, Outcome::Pass, &[cause, "no debug probe is attached"]);
    }
}

#[test]
fn a_cable_that_stays_out_is_an_error_and_the_board_works_once_it_is_back() {
    let route = sound(Inject::Memory, Link::Serial);
    for (kind, absent) in [(ProbeDisconnect, "no debug probe is attached"), (PortDisconnect, "port is not attached")] {
        let board = VirtualBoard::new(&F767);
        let case = play_with(&route, &board, &[Fault::new(kind, Phase::Flash, 2000)]);
        expect(&case, Outcome::Error, &["", absent]);
        assert!(case.message.contains(absent), "{}", case.message);
        expect(&play_with(&route, &board, &[]), Outcome::Pass, &[]);
    }
}

#[test]
fn a_port_that_hangs_up_is_never_taken_for_dead_firmware() {
    let (route, board) = (sound(Inject::Memory, Link::Serial), VirtualBoard::new(&F767));
    let traffic = streamed(&route, &board);
    // Through the last command, after which the firmware answers no other.
    for before_end in (40..400).step_by(30) {
        let after = traffic.words + traffic.bytes - before_end;
        let fault = Fault { ms: Some(300), ..Fault::new(PortDisconnect, Phase::Stream, after) };
        let mut case = play_with(&route, &board, &[fault]);
        // A hang-up in mid-frame shows only when the frame is sent again.
        case.retries.retain(|cause| !cause.starts_with("serial frames sent again"));
        expect(&case, Outcome::Pass, &["/dev/"]);
    }
}

#[test]
fn a_wait_of_0_8_s_is_no_hang_and_a_reported_error_is_retried() {
    let (route, board) = (sound(Inject::Memory, Link::Probe), VirtualBoard::new(&F767));
    let stalls = Fault { every: NonZeroU64::new(60), ..Fault::new(ProbeStall, Phase::Stream, 0) };
    expect(&play_with(&route, &board, &[Fault::new(ProbeStall, Phase::Flash, 900), stalls]), Outcome::Pass, &[]);
    assert!(board.now().as_secs_f64() > 0.8 * board.fault_log().fired.len() as f64);
    expect(&play_with(&route, &board, &[mid_stream(ProbeError)]), Outcome::Pass, &["through the probe failed"]);
}

#[test]
fn a_stall_does_not_hide_a_wrong_sample_rate() {
    let (route, board) = (route(3, Inject::Dac, Link::Probe), VirtualBoard::new(&F767));
    play_with(&route, &board, &[]);
    let attempt = board.fault_log().traffic(Phase::Stream).words / 2;
    for tenths in 5..10 {
        let fault = Fault { ms: Some(2500), ..Fault::new(ProbeStall, Phase::Stream, attempt * tenths / 10) };
        let case = play_with(&route, &board, &[fault]);
        assert!(case.outcome == Outcome::Fail && case.message.contains("not 510 Hz"), "{case:?}");
    }
}

#[test]
fn lost_repeated_corrupt_and_late_bytes_are_sent_again() {
    let (route, board) = (sound(Inject::Memory, Link::Serial), VirtualBoard::new(&F767));
    let clean = play_with(&route, &board, &[]);
    for (kind, every) in [(PortDrop, 900), (PortRepeat, 900), (PortCorrupt, 900), (PortStall, 0)] {
        let case = play_with(&route, &board, &[Fault { every: NonZeroU64::new(every), ..mid_stream(kind) }]);
        expect(&case, Outcome::Pass, &["serial frames sent again"]);
        assert_eq!(case.measured, clean.measured);
    }
    // To the host, firmware that is busy for so long is the same silence.
    let late = play_with(&route, &board, &[Fault { ms: Some(2500), ..mid_stream(PortStall) }]);
    assert!(late.outcome == Outcome::Pass && late.retries.len() == 1 && late.retries[0].contains("frames"), "{late:?}");
    let silent = play_with(&route, &board, &[Fault { ms: Some(600_000), ..mid_stream(PortStall) }]);
    assert!(silent.outcome == Outcome::Error && silent.message.contains("raise `timeout_ms`"), "{silent:?}");
    let hopeless = play_with(&route, &board, &[Fault { every: NonZeroU64::new(3), ..mid_stream(PortCorrupt) }]);
    assert!(hopeless.outcome == Outcome::Error && hopeless.message.contains(" tries; check"), "{hopeless:?}");
}

#[test]
fn a_probe_that_keeps_garbling_samples_does_not_fail_sound_firmware() {
    let (route, board) = (sound(Inject::Memory, Link::Probe), VirtualBoard::new(&F767));
    for kind in [ProbeDrop, ProbeRepeat, ProbeCorrupt] {
        let case = play_with(&route, &board, &[Fault { every: NonZeroU64::new(300), ..mid_stream(kind) }]);
        assert_eq!(case.outcome, Outcome::Error, "{case:?}");
        assert!(case.retries.iter().any(|cause| cause.contains("garbled")), "{case:?}");
    }
}

#[test]
fn a_flipped_bit_changes_no_figure() {
    let route = sound(Inject::Memory, Link::Probe);
    let play = |faults: &[Fault]| {
        let board = VirtualBoard::new(&F767);
        board.set_faults(faults, 7);
        route.play(&board).unwrap()
    };
    let ((_, truth), end) = (play(&[]), streamed(&route, &VirtualBoard::new(&F767)).words);
    // The figures are the last words to be read.
    let garbled = (3..100).step_by(12).filter(|before_end| {
        let (case, figures) = play(&[Fault::new(ProbeCorrupt, Phase::Stream, end - before_end)]);
        assert!(!case.retries.is_empty() || case.outcome == Outcome::Error || figures == truth, "{figures:?}");
        case.retries.iter().any(|cause| cause.contains("garbled"))
    });
    assert!(garbled.count() >= 5);
}

#[test]
fn connecting_under_reset_may_fail_once_after_power_up() {
    let (route, board) = (sound(Inject::Memory, Link::Probe), VirtualBoard::new(&F767));
    let play = || route.play_on(&mut rig_on(&board, Settings { under_reset: true, ..f767_settings() })).unwrap().0;
    // probe-rs switches debugging on only after it lets go of the pin, too late to catch the first reset.
    expect(&play(), Outcome::Pass, &["Timeout while attaching to target under reset"]);
    expect(&play(), Outcome::Pass, &[]);
    board.set_faults(&[Fault::new(ConnectUnderReset, Phase::Any, 0)], 0);
    expect(&play(), Outcome::Pass, &["did not respond"]);
}

#[test]
fn faults_are_read_from_plain_data_and_replay_alike() {
    let read = |text| serde_json::from_str::<Fault>(text);
    let fault = read(r#"{"kind": "port-drop", "during": "stream", "after": 400, "every": 500, "times": 3}"#).unwrap();
    assert_eq!(fault, Fault { every: NonZeroU64::new(500), times: NonZeroU32::new(3), ..mid_stream(PortDrop) });
    assert!(read(r#"{"kind": "port-drop", "afer": 1}"#).is_err());

    let route = sound(Inject::Memory, Link::Serial);
    let [first, second] = [(); 2].map(|()| {
        let board = VirtualBoard::new(&F767);
        (play_with(&route, &board, &[fault]).retries, board.fault_log().fired, board.now())
    });
    assert!(first == second && first.1 == [PortDrop; 3], "{first:?} {second:?}");
}

#[test]
fn a_short_soak_gives_no_wrong_verdict() {
    let subjects: Vec<_> = SUBJECTS[..2].iter().map(|one| (one, firmware("register,f767", one.edits))).collect();
    let tally = soak::run(&root(), &subjects, 60, 2).unwrap();
    assert!(tally.wrong.is_empty() && tally.fired.len() >= 8, "{tally}");
    assert!(tally.cases.values().all(|[_, retried, _]| *retried > 0), "{tally}");
}
