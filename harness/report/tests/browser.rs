//! The HTML page in a real browser: `chromium` from PATH. The figures here are made up.
//! Without one the tests show as ignored, unless HEARTRIG_REQUIRE_BROWSER is set.

use heartrig_report::html;
use heartrig_results::{BeatScore, Case, Headline, Image, Outcome, Plot, Results, Task, Trace, Value};
use heartrig_test_browser::Browser;
use libtest_mimic::{Arguments, Trial};
use serde_json::json;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::thread;

const HOSTILE: &str = "\"'></title></svg><img src=/leak><script src=/leak></script><b id=planted>{{7*7}}&amp;";

/// The page runs no script, so one around it holds it at a phone's width and looks inside.
const FRAME: &str = r#"<!DOCTYPE html><script>
function look(frame) {
  const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
  const loadMs = Math.round(frame.contentWindow.performance.now());
  all("article").forEach(article => article.style.contentVisibility = "visible");
  const root = page.documentElement;
  window.seen = {
    loadMs,
    overflow: root.scrollWidth - root.clientWidth,
    foreign: all("script, img, iframe, object, #planted, [src], [href]:not([href^='#'], [href='data:,'])").length,
    deadLinks: all("a").filter(link => !page.querySelector(link.hash)).length,
    verdict: page.querySelector("h1").textContent,
    fixtures: all("article h3").map(title => title.firstChild.textContent.trim()),
    drawn: all("article").filter(article => article.querySelector("path").getBoundingClientRect().width > 200).length,
    lanes: all("article:first-of-type .lane").map(lane => [lane.textContent, lane.querySelector("path").getAttribute("d")]),
    histograms: all(".bins path").filter(path => path.getBBox().height > 0).length,
    whole: all("footer").length == 1,
  };
}
</script><iframe src="/page" width="360" height="740" onload="look(this)"></iframe>"#;

fn main() -> ExitCode {
    let ignored = Browser::is_skipped();
    let tests: [(&str, fn()); 3] = [
        ("hostile_names_stay_text", hostile_names_stay_text),
        ("markup_that_got_in_could_fetch_nothing", markup_that_got_in_could_fetch_nothing),
        ("five_hundred_cases_render_whole", five_hundred_cases_render_whole),
    ];
    let trial = |(name, test): (&str, fn())| {
        let run = move || {
            test();
            Ok(())
        };
        Trial::test(name, run).with_ignored_flag(ignored)
    };
    libtest_mimic::run(&Arguments::from_args(), tests.map(trial).into()).exit_code()
}

/// What the browser saw, and what it asked the server for beside the page.
fn visit(page: String) -> (serde_json::Value, Vec<String>) {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, page, (log, requests)) = (server.local_addr().unwrap(), Arc::new(page), mpsc::channel());
    thread::spawn(move || {
        for mut stream in server.incoming().flatten() {
            let (page, log) = (page.clone(), log.clone());
            thread::spawn(move || {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let body = match head.first().and_then(|line| line.split(' ').nth(1)) {
                    Some("/") => FRAME,
                    Some("/page") => &page,
                    None | Some("/favicon.ico") => "",
                    Some(other) => log.send(other.to_owned()).map_or("", |()| ""),
                };
                _ = write!(stream, "HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n{body}");
            });
        }
    });
    let mut browser = Browser::open(&format!("http://{address}/"));
    browser.wait_for("window.seen !== undefined");
    let seen = browser.run("window.seen");
    (seen, requests.try_iter().collect())
}

/// A case with `word` wherever a user's text can stand.
fn case(fixture: &str, word: &str) -> Case {
    let spans: Vec<_> = (0..600).map(|x| (f64::from(x % 7) * -0.01, f64::from(x * x % 17) * 0.1)).collect();
    let (stage, rate) = (Trace::new(word, &spans, Some((word.into(), 0.5))), Trace::new(word, &spans[..200], None));
    let mut score = BeatScore { missed: vec![5.0], false_detections: vec![7.0], ..BeatScore::default() };
    (score.counts.true_positives, score.counts.false_negatives, score.counts.false_positives) = (2, 1, 1);
    Case {
        name: fixture.into(),
        fixture: fixture.into(),
        app: word.into(),
        board: word.into(),
        drivers: word.into(),
        outcome: Outcome::Pass,
        headline: Some(Headline { value: "rate".into(), spread: None, unit: word.into(), more: Vec::new() }),
        measured: [("rate".into(), Value::Integer(60)), ("at".into(), Value::Times(vec![3.0, 4.0, 7.0]))].into(),
        score: Some(score),
        plot: Some(Plot { stages: vec![stage; 2], events: Some("at".into()), host: rate.clone(), target: rate }),
        signal_seconds: 10.0,
        ..Case::default()
    }
}

fn hostile_names_stay_text() {
    let name = format!("{HOSTILE}{}", "w".repeat(200));
    let failed =
        Case { outcome: Outcome::Fail, message: name.clone(), notes: vec![name.clone()], ..case(&name, &name) };
    let task = Task { name: name.clone(), calls: 9, histogram: [(10, 8), (90, 1)].into(), ..Task::default() };
    let image = Image { board: name.clone(), drivers: name.clone(), tasks: vec![task], ..Image::default() };
    let (seen, requests) = visit(html(&Results { cases: vec![failed], images: vec![image], ..Results::default() }));
    assert_eq!(requests, [""; 0]);
    assert_eq!(seen["fixtures"], json!([name]));
    assert_eq!([&seen["foreign"], &seen["overflow"], &seen["deadLinks"], &seen["histograms"]], [0, 0, 0, 1]);
    assert_eq!(
        seen["lanes"],
        json!([["2 matched", "M300 0v1M400 0v1"], ["1 missed", "M500 0v1"], ["1 false", "M700 0v1"]])
    );
}

/// The same page without its policy does fetch, which shows that a request would be noticed.
fn markup_that_got_in_could_fetch_nothing() {
    let page = html(&Results::default()).replace("<main>", "<main><img src=/leak>");
    assert_eq!(visit(page.replace("Content-Security-Policy", "none")).1, ["/leak"]);
    let (seen, requests) = visit(page);
    assert_eq!((&seen["foreign"], &seen["verdict"], requests.len()), (&json!(1), &json!("No case ran"), 0));
}

fn five_hundred_cases_render_whole() {
    let mut cases: Vec<_> = (0..500).map(|index| case(&format!("fixture-{index:03}"), "plain")).collect();
    cases[321].outcome = Outcome::Fail;
    let page = html(&Results { cases, ..Results::default() });
    let bytes = page.len();
    let (seen, requests) = visit(page);
    println!("{bytes} bytes, loaded in {} ms", seen["loadMs"]);
    assert_eq!(
        [&seen["verdict"], &seen["fixtures"][0], &seen["fixtures"][499]],
        ["Failed", "fixture-321", "fixture-499"]
    );
    assert_eq!([&seen["drawn"], &seen["overflow"], &seen["foreign"]], [500, 0, 0]);
    assert_eq!((&seen["whole"], requests.len()), (&json!(true), 0));
}
