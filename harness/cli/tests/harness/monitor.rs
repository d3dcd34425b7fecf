//! `heartrig monitor`: its page in a browser, its guards and its sources.

use crate::support::*;
use heartrig_runner::{Image, Link};
use heartrig_test_browser::Browser;
use heartrig_virtual_board::{F103, HostPort, Route, VirtualBoard};
use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;
use tempfile::TempDir;

/// Patient enough for a firmware build that waits for others.
fn eventually<T>(mut look: impl FnMut() -> Option<T>) -> Option<T> {
    (0..6000).find_map(|_| look().or_else(|| (std::thread::sleep(Duration::from_millis(50)), None).1))
}

struct Served {
    child: Child,
    url: String,
    host: String,
}

impl Served {
    fn start(arguments: &[&str]) -> Self {
        let mut child = heartrig().arg("monitor").args(arguments).stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let url = line.split(' ').nth(1).unwrap().to_owned();
        Self { child, host: url.split('/').nth(2).unwrap().into(), url }
    }

    /// The status and the body; 0 if the connection is closed on us.
    fn ask(&self, head: &str, body: &str) -> (u16, String) {
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), String::new());
        let head = head.replace("{host}", &self.host).replace('\n', "\r\n");
        _ = stream.write_all(format!("{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
        _ = stream.read_to_string(&mut answer);
        let status = answer.split(' ').nth(1).map_or(0, |status| status.parse().unwrap());
        (status, answer.split_once("\r\n\r\n").unwrap_or_default().1.into())
    }

    fn stop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }

    fn news(&self) -> Value {
        let query = self.url.split_once('?').map_or("", |(_, query)| query);
        serde_json::from_str(&self.ask(&format!("GET /news?{query} HTTP/1.1\nHost: {{host}}"), "").1).unwrap()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.stop();
    }
}

fn two_fixtures() -> TempDir {
    let fixtures = TempDir::new().unwrap();
    for name in ["synth-072-bpm", "synth-120-bpm"] {
        copy_tree(&root().join("fixtures").join(name), &fixtures.path().join(name));
    }
    fixtures
}

#[test]
fn the_page_shows_the_board_and_its_controls_work() {
    let fixtures = two_fixtures();
    let folder = fixtures.path().to_str().unwrap();
    let served = Served::start(&["--token", "--speed", "4", "--fixtures", folder]);
    if Browser::is_skipped() {
        // Past the test runner, which would hide it.
        _ = std::io::stderr().write_all(b"skipped the monitor's page: chromium is not on PATH\n");
        return;
    }
    let mut page = Browser::open(&served.url);
    let figure = |name: &str| {
        format!("[...document.querySelectorAll('dt')].find(dt => dt.textContent == '{name}')?.nextSibling.textContent")
    };
    let bpm_near = |bpm: u32| format!("Math.abs({} - {bpm}) <= 3", figure("BPM"));
    page.wait_for(&format!(
        "{} && parseFloat({}) > 0 && ({} == '●') != ({} == '●')",
        bpm_near(72),
        figure("CPU load (estimate)"),
        // Which of the two depends on how long the browser took to start.
        figure("blue LED"),
        figure("green LED")
    ));
    // Each of the four traces is drawn, with marks for the beats.
    page.wait_for(
        "[...document.querySelectorAll('canvas')].filter(c => { const d = c.getContext('2d').getImageData(0, 0, c.width, c.height).data;
         return d.some((v, i) => i % 4 == 0 && v == 0xd5) && d.filter((v, i) => i % 4 == 3 && v > 128).length > 300 }).length == 4",
    );
    page.run("$('#play select').value = 'synth-120-bpm'; $('#play button').click()");
    page.wait_for(&format!("{} && $('#captured').textContent >= 8", bpm_near(120)));
    page.run("$('#save [name=name]').value = 'seen'; $('#save [name=bpm]').value = 120; $('#save button').click()");
    page.wait_for("$('#answer').textContent.startsWith('Saved')");
    page.run("$('#save button').click()");
    page.wait_for("$('#answer').textContent.includes('already exists')");
    page.run("$('#tune [name=threshold]').value = 3; $('#set').click()");
    assert!(eventually(|| (served.news()["parameters"]["threshold"] == 3.0).then_some(())).is_some());
    page.run("$('#reset').click()");
    page.wait_for(&format!("{} == '–'", figure("BPM")));

    page.run("$('#choose [name=board]').value = 'virtual-f103'; $('#choose [name=app]').value = 'ecg-monitor'; $('#choose button').click()");
    // A browser that stalls may miss the whole collection.
    let collects_at = |hz: u32| {
        assert!(eventually(|| (served.news()["rate_hz"] == f64::from(hz)).then_some(())).is_some());
        format!("['collecting at {hz} Hz', 'the minute is over'].includes($('#state').textContent)")
    };
    page.wait_for(&format!("{} && {} && {} == 'on'", collects_at(200), bpm_near(72), figure("leads")));
    page.run("$('#rate input').value = 500; $('#rate button').click()");
    page.wait_for(&format!("{} && $('#captured').textContent >= 3", collects_at(500)));
    page.run("$('#cancel').click()");
    page.wait_for(&format!("$('#state').textContent == 'cancelled' && {} == '○'", figure("blue LED")));
    assert_eq!(
        page.run("performance.getEntriesByType('resource').every(entry => entry.name.startsWith(location.origin))"),
        true
    );
    drop((page, served));

    run(&["::seen::register", "--fixtures", folder]).expect(0, &["1 passed"]);
    let codes = |name| {
        let fixture = heartrig_recording::Fixture::load(&fixtures.path().join(name), name).unwrap();
        Vec::from_iter(fixture.codes(510.0).unwrap().take(4000).map(Result::unwrap))
    };
    assert_eq!(codes("seen"), codes("synth-120-bpm"));
}

#[test]
fn the_server_turns_strangers_and_excess_away() {
    let served = Served::start(&["--udp", "127.0.0.1:0", "--token"]);
    assert!(served.host.starts_with("127.0.0.1:"));
    let token = format!("Authorization: Bearer {}", served.url.split_once("token=").unwrap().1);
    let (get, post) =
        (format!("GET /news HTTP/1.1\n{token}"), format!("POST /order HTTP/1.1\nHost: {{host}}\n{token}"));
    let json = format!("{post}\nContent-Type: application/json");
    for (head, body, status) in [
        (format!("{get}\nHost: {{host}}"), "", 200),
        ("GET / HTTP/1.1\nHost: {host}".into(), "", 401),
        ("GET /news?token=WRONG HTTP/1.1\nHost: {host}".into(), "", 401),
        (format!("{get}\nHost: rebound.example"), "", 403),
        (format!("{json}\nOrigin: http://other.example"), r#"{"do":"reset"}"#, 403),
        (format!("{post}\nContent-Type: text/plain"), r#"{"do":"reset"}"#, 403),
        (format!("{json}\nOrigin: http://{{host}}"), r#"{"do":"reset"}"#, 400),
        (json.clone(), r#"{"do":"save","name":"../out"}"#, 400),
        (json.clone(), &" ".repeat(8200), 413),
    ] {
        assert_eq!(served.ask(&head, body).0, status, "{head}");
    }
    assert!([0, 431].contains(&served.ask(&format!("{get}\nHost: {{host}}\nX: {}", "x".repeat(20_000)), "").0));
    // A place may come free in between, as an earlier connection ends or an idle one times out.
    let crowd_out = |_| {
        let _idle = Vec::from_iter((0..32).map(|_| TcpStream::connect(&served.host).unwrap()));
        served.ask(&format!("{get}\nHost: {{host}}"), "").0 == 0
    };
    assert!((0..20).any(crowd_out));
    assert!(eventually(|| (served.ask(&format!("{get}\nHost: {{host}}"), "").0 == 200).then_some(())).is_some());
}

#[test]
fn clients_that_stall_do_not_hold_the_board_up() {
    let mut served = Served::start(&["--seconds", "6", "--speed", "100"]);
    let stall =
        |_| TcpStream::connect(&served.host).and_then(|mut stream| stream.write_all(b"GET /news HT").map(|()| stream));
    let _stalled = Vec::from_iter((0..32).map(stall));
    assert!(served.child.wait().unwrap().success());
}

#[test]
fn plain_prints_the_rate_and_names_what_is_wrong() {
    let plain =
        |more: &[&str]| within(&root(), &[&["monitor", "--plain", "--seconds", "6", "--speed", "100"], more].concat());
    plain(&["--fixture", "synth-120-bpm"]).expect(0, &["playing synth-120-bpm", "120 BPM", "blue LED", "(estimate)"]);
    plain(&["--fixture", "none"]).expect(2, &["has no fixture `none`"]);
    plain(&["--port", "no-such-port"]).expect(3, &["cannot open the serial port no-such-port"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "another process cannot open the virtual port")]
fn a_serial_port_shows_a_lead_coming_off() {
    let image = Image::load(&firmware_of("ecg-monitor", "register,f103", &[])).unwrap();
    let board = VirtualBoard::new(&F103);
    let mut rig = rig_on(&board, heartrig_runner::Settings::new("STM32F103C8"));
    let mut target = rig.boot(&image, Link::Probe).unwrap();
    let HostPort::Path(port) = board.serial_port().unwrap() else { panic!("the port has no path") };
    let mut served = Served::start(&["--port", &port]);
    for (pulls, lead_off) in [(1 << 24, false), (1 << 8, true)] {
        target.poke(0x4001_0c10, pulls).unwrap();
        let shown = eventually(|| {
            // The board answers only while this thread runs, and the monitor gives it 3 s by the wall's clock.
            if served.news()["state"].as_str()?.contains("no answer came") {
                served.stop();
                served = Served::start(&["--port", &port]);
            }
            (target.wait(Duration::from_millis(50)).is_ok() && served.news()["lead_off"] == lead_off).then_some(())
        });
        assert!(shown.is_some(), "{}", served.news());
    }
}

#[test]
fn a_shipped_image_is_watched_over_the_network() {
    let folder = TempDir::new().unwrap();
    within(&root(), &["build", folder.path().to_str().unwrap(), "--drivers", "register", "--telemetry", "udp"])
        .expect(0, &[]);
    let image = Image::load(&folder.path().join("ecg-f767-network-register.udp.elf")).unwrap();
    let served = Served::start(&["--udp", "127.0.0.1:0"]);
    let port =
        eventually(|| served.news()["source"].as_str()?.rsplit(':').next()?.parse().ok().filter(|&port| port != 0));
    let (board, route) = (
        VirtualBoard::new(&heartrig_virtual_board::F767),
        Route::Udp("192.0.2.1:25000".parse().unwrap(), port.unwrap()),
    );
    let mut rig = rig_on(&board, f767_settings());
    drop(rig.boot(&image, Link::Probe).unwrap());
    rig.disconnect();
    board.plug_network(route).unwrap();
    let shows = |holds: &dyn Fn(&Value) -> bool| {
        eventually(|| (board.wait(Duration::from_millis(300)).is_ok() && holds(&served.news())).then_some(())).is_some()
    };
    assert!(shows(&|news| news["frames"].as_u64() > Some(500) && news["lost_samples"] == 0));
    board.unplug_network();
    board.wait(Duration::from_secs(1)).unwrap();
    board.plug_network(route).unwrap();
    assert!(shows(&|news| news["lost_samples"].as_u64() > Some(450)));
}
