//! Chromium, driven over its DevTools pipe.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use tempfile::TempDir;

pub struct Browser {
    child: Child,
    answers: BufReader<ChildStdout>,
    session: Value,
    calls: u64,
    _profile: TempDir,
}

impl Browser {
    /// None if there is no Chromium, which HEARTRIG_REQUIRE_BROWSER forbids.
    pub fn open(url: &str) -> Option<Self> {
        if Command::new("chromium").arg("--version").output().is_err() {
            assert!(std::env::var_os("HEARTRIG_REQUIRE_BROWSER").is_none(), "chromium is not on PATH");
            // Past the test runner, which would hide it.
            _ = std::io::stderr().write_all(b"skipped the monitor's page: chromium is not on PATH\n");
            return None;
        }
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
        Some(browser)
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

    #[track_caller]
    pub fn wait_for(&mut self, condition: &str) {
        let held = super::eventually(|| (self.run(condition) == true).then_some(()));
        assert!(held.is_some(), "never true: {condition}\n{}", self.run("document.body.innerText"));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = Value::Null;
        _ = self.send("Browser.close", json!({}));
        _ = self.child.wait();
    }
}
