//! The page, and what it asks for.

use crate::command::Command;
use crate::guard::Guard;
use crate::state::Monitor;
use heartrig_network::http::{self, Method, Request, Response, StatusCode, query, respond, text};
use heartrig_recording::{Batch, Draft};
use heartrig_runner::Devices;
use heartrig_suite::secret::random_text;
use heartrig_suite::{Error, board_names};
use serde_json::json;
use std::net::{SocketAddr, TcpListener};

/// A bound port.
pub struct Server {
    listener: TcpListener,
    guard: Guard,
    nonce: String,
}

fn json(value: &impl serde::Serialize) -> Response {
    respond(StatusCode::OK, "application/json", serde_json::to_vec(value).unwrap_or_default())
}

impl Server {
    /// Beyond loopback it always has a token. `names` are this machine's, besides its addresses.
    pub fn bind(address: SocketAddr, wants_token: bool, names: Vec<String>) -> Result<Self, Error> {
        let refuse = |error| Error::Options(format!("cannot listen on {address}: {error}; give another --listen"));
        let listener =
            TcpListener::bind(address).and_then(|own| own.set_nonblocking(true).map(|()| own)).map_err(refuse)?;
        let token = (wants_token || !address.ip().is_loopback()).then(random_text::<26>).transpose()?;
        let guard = Guard { address: listener.local_addr().map_err(refuse)?, token, names };
        Ok(Self { listener, guard, nonce: random_text::<26>()? })
    }

    /// What to open in a browser.
    pub fn url(&self) -> String {
        let token = self.guard.token.as_ref().map(|token| format!("?token={token}")).unwrap_or_default();
        format!("http://{}/{token}", self.guard.address)
    }

    /// Serves for ever.
    pub async fn serve(self, monitor: Monitor) -> std::io::Result<()> {
        let Self { listener, guard, nonce } = self;
        let answer = move |request: &_| match guard.check(request) {
            Ok(()) => route(request, &monitor, &nonce),
            Err((status, cause)) => text(status, cause),
        };
        http::serve(tokio::net::TcpListener::from_std(listener)?, answer).await;
        Ok(())
    }
}

fn route(request: &Request<Vec<u8>>, monitor: &Monitor, nonce: &str) -> Response {
    match (request.method(), request.uri().path()) {
        (&Method::GET, "/") => page(nonce),
        (&Method::GET, "/news") => {
            let [epoch, since] =
                ["epoch", "since"].map(|name| query(request, name).and_then(|text| text.parse().ok()).unwrap_or(0));
            // The lock is given up before the slow part.
            let news = monitor.view().news(epoch, since);
            json(&news)
        }
        (&Method::GET, "/sources") => {
            let ports = Vec::from_iter(Devices::list().ports.into_iter().map(|port| port.name));
            let boards = board_names(monitor.setup.options.config.as_deref()).unwrap_or_default();
            json(&json!({ "boards": boards, "apps": monitor.setup.protocols.applications, "ports": ports }))
        }
        (&Method::POST, "/order") => {
            let command =
                serde_json::from_slice(request.body()).map_err(|error| format!("that is no command: {error}"));
            match command.and_then(|command| obey(command, monitor)) {
                Ok(done) => text(StatusCode::OK, done),
                Err(cause) => text(StatusCode::BAD_REQUEST, cause),
            }
        }
        _ => text(StatusCode::NOT_FOUND, "there is no such page"),
    }
}

/// One document that needs nothing else, and may fetch nothing else.
fn page(nonce: &str) -> Response {
    let script = format!("<script type=\"module\" nonce=\"{nonce}\">{}</script>", include_str!("page.js"));
    let mut response =
        respond(StatusCode::OK, "text/html; charset=utf-8", [include_str!("page.html"), &script].concat());
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; \
         form-action 'none'; frame-ancestors 'none'"
    );
    response.headers_mut().extend(
        policy.parse().ok().zip("content-security-policy".parse().ok()).map(|(value, name)| (Some(name), value)),
    );
    response
}

fn obey(command: Command, monitor: &Monitor) -> Result<String, String> {
    let status = monitor.view().status.clone();
    match &command {
        _ if command.control().is_some_and(|control| !status.controls.contains(&control)) => {
            return Err("this source cannot do that".into());
        }
        Command::Save { name, bpm } => return save(monitor, name, *bpm),
        Command::Rate { hz } if !(1..=1000).contains(hz) => return Err("give a rate from 1 to 1000 Hz".into()),
        Command::Set { name, value } if !status.parameters.contains_key(name) || !value.is_finite() => {
            return Err("give one of the image's parameters a finite number".into());
        }
        Command::Play { fixture: Some(name) } if !status.fixtures.contains(name) => {
            return Err("there is no such fixture".into());
        }
        _ => {}
    }
    monitor.commands.try_send(command).map(|()| String::new()).map_err(|_| "the source is busy; try again".into())
}

fn save(monitor: &Monitor, name: &str, bpm: Option<f64>) -> Result<String, String> {
    if monitor.setup.catalog.has_case(name) {
        return Err(format!("`{name}` is the name of a built-in case; give another"));
    }
    let (kind, rate_hz, codes) = {
        let view = monitor.view();
        (view.kind, view.status.rate_hz, view.capture())
    };
    let (seconds, folder) = (codes.len() as f64 / rate_hz, &monitor.setup.saves);
    let add = || {
        let draft = Draft::of_codes(kind, rate_hz, codes, bpm)?;
        let mut batch = Batch::new(folder, false)?;
        batch.add(name, &draft)?;
        batch.commit()
    };
    // Its messages name the command line's flags.
    add().map_err(|error| error.to_string().replace(", or --force to replace it", "").replace("--", ""))?;
    let reference =
        if bpm.is_some() { "" } else { " With no true rate given, a run checks only the target against the host." };
    Ok(format!("Saved {seconds:.1} s as {}.{reference}", folder.join(name).display()))
}
