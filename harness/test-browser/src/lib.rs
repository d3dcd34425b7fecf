//! Chromium from PATH, driven over its DevTools pipe, for the tests of heartrig's pages.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

/// One page in a headless browser that can resolve no name.
pub struct Browser {
    child: Child,
    answers: BufReader<ChildStdout>,
    session: Value,
    calls: u64,
    _profile: TempDir,
}

impl Browser {
    /// Whether tests that need a browser are passed over: there is none, and HEARTRIG_REQUIRE_BROWSER is not set.
    pub fn is_skipped() -> bool {
        std::env::var_os("HEARTRIG_REQUIRE_BROWSER").is_none() && !is_installed()
    }

    /// Starts the browser on a page, and does not wait for that to load.
    pub fn open(url: &str) -> Self {
        assert!(is_installed(), "`chromium` should be on PATH; install it");
        let profile = TempDir::new().unwrap();
        let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
        let mut child = Command::new("sh")
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 >/dev/null 2>&1"#, "sh", "--remote-debugging-pipe"])
            .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server"])
            .args(["--disable-background-networking", "--disable-component-update", "--disable-sync"])
            .arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            // Chromium does not start as root with its sandbox.
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut browser = Self { child, answers, session: Value::Null, calls: 0, _profile: profile };
        let page = browser.call("Target.createTarget", json!({ "url": url }))["targetId"].take();
        browser.session =
            browser.call("Target.attachToTarget", json!({ "targetId": page, "flatten": true }))["sessionId"].take();
        browser
    }

    fn send(&mut self, method: &str, params: Value) -> std::io::Result<()> {
        self.calls += 1;
        let mut message = json!({ "id": self.calls, "method": method, "params": params });
        if !self.session.is_null() {
            message["sessionId"] = self.session.clone();
        }
        write!(self.child.stdin.as_ref().unwrap(), "{message}\0")
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.send(method, params).unwrap();
        let answers =
            (&mut self.answers).split(0).map(|bytes| serde_json::from_slice::<Value>(&bytes.unwrap()).unwrap());
        answers.into_iter().find(|answer| answer["id"] == self.calls).expect("the browser has gone")["result"].take()
    }

    /// Runs a script in the page, where `$` finds an element.
    pub fn run(&mut self, script: &str) -> Value {
        let expression = format!("{{ const $ = (selector) => document.querySelector(selector); {script} }}");
        self.call("Runtime.evaluate", json!({ "expression": expression, "returnByValue": true }))["result"]["value"]
            .take()
    }

    /// Waits until a script gives `true`, patiently enough for a firmware build that waits for others.
    #[track_caller]
    pub fn wait_for(&mut self, condition: &str) {
        for _ in 0..6000 {
            if self.run(condition) == true {
                return;
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        panic!("never true: {condition}\n{}", self.run("document.body.innerText"));
    }
}

fn is_installed() -> bool {
    Command::new("chromium").arg("--version").output().is_ok()
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = Value::Null;
        _ = self.send("Browser.close", json!({}));
        _ = self.child.wait();
    }
}
