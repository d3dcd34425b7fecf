//! Holds the C link's layout and constants equal to the Rust link's. The host's C compiler checks
//! them: the block is made of 32-bit words alone, so its layout is the same on a Cortex-M.
#![cfg(unix)]

use heartrig_link::layout::{self, Block, Control, Task, command, event};
use heartrig_link::times;
use std::io::Write;
use std::mem::offset_of;
use std::process::{Command, Stdio};

/// The C link's default rings.
type Whole = Block<512, 128>;

/// Whether each C expression has its value, with the compiler's messages if not.
fn check(claims: &[(String, usize)]) -> Result<(), String> {
    let mut source =
        String::from("#include \"heartrig.c\"\n#define AT(field) offsetof(struct heartrig_block, field)\n");
    for (expression, value) in claims {
        source += &format!("_Static_assert(({expression}) == {value}u, \"{expression} is {value} in Rust\");\n");
    }
    let mut compiler = Command::new("cc")
        .args(["-fsyntax-only", "-std=c11", "-I", concat!(env!("CARGO_MANIFEST_DIR"), "/c"), "-xc", "-"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("Rust links with cc, so it is there");
    compiler.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    let output = compiler.wait_with_output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}

fn at(field: &str, offset: usize) -> (String, usize) {
    (format!("AT({field})"), offset)
}

#[test]
fn every_field_is_where_rust_has_it() {
    macro_rules! fields {
        ($($part:ident: $($field:ident)+;)+) => {
            vec![$($(at(stringify!($part.$field), offset_of!(Control, $part.$field))),+),+]
        };
    }
    let mut claims = fields! {
        header: version description sample_words event_slots clock_hz magic;
        status: token answer consumed events_written panicked;
        totals: checksum underruns dropped missed latency_min latency_max;
        feed: released streaming events_read;
        request: command a b token;
    };
    assert_eq!(4 * claims.len(), offset_of!(Control, stay_awake), "a field is not listed");
    let second_task = offset_of!(Control, tasks) + size_of::<Task>();
    claims.extend([
        at("stay_awake", offset_of!(Control, stay_awake)),
        at("parameters", offset_of!(Control, parameters)),
        at("tasks[1].calls", second_task + offset_of!(Task, calls)),
        at("tasks[1].total_low", second_task + offset_of!(Task, total_low)),
        at("tasks[1].total_high", second_task + offset_of!(Task, total_high)),
        at("tasks[1].max", second_task + offset_of!(Task, max)),
        at("tasks[1].max_frame", second_task + offset_of!(Task, max_frame)),
        at("message", offset_of!(Control, message)),
        at("samples", offset_of!(Whole, samples)),
        at("events", offset_of!(Whole, events)),
        at("times.mark", offset_of!(Whole, times.mark)),
        at("times.used", offset_of!(Whole, times.used)),
        at("times.coarseness", offset_of!(Whole, times.coarseness)),
        at("times.bins", offset_of!(Whole, times.bins)),
        ("sizeof(struct heartrig_block)".into(), size_of::<Whole>()),
    ]);
    check(&claims).unwrap_or_else(|messages| panic!("{messages}"));
    assert!(check(&[at("stay_awake", 0)]).unwrap_err().contains("is 0 in Rust"));
}

#[test]
fn the_constants_are_rusts() {
    let claims = [
        ("LINK_VERSION", layout::VERSION),
        ("MAGIC", layout::MAGIC),
        ("CHECKSUM_START", heartrig_link::CHECKSUM_START),
        ("CHECKPOINT_FRAMES", layout::CHECKPOINT_FRAMES),
        ("EVENTS_PER_FRAME", layout::EVENTS_PER_FRAME),
        ("PARAMETERS", layout::PARAMETERS as u32),
        ("TASKS", layout::TASKS as u32),
        ("CHECK_IMAGE", command::CHECK_IMAGE),
        ("START", command::START),
        ("TRACE", command::TRACE),
        ("RESET", command::RESET),
        ("FINISH", command::FINISH),
        ("OUTPUT", event::OUTPUT),
        ("STAGE", event::STAGE),
        ("TIMES_MARK", times::MARK),
        ("CYCLE_BITS", times::CYCLE_BITS),
        ("CHECKPOINT", event::CHECKPOINT),
    ];
    check(&claims.map(|(name, value)| (name.into(), value as usize))).unwrap_or_else(|messages| panic!("{messages}"));
    assert!(include_str!("../c/heartrig.h").contains(&format!("\"link={}\\n\"", layout::VERSION)));
}
