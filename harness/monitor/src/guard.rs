//! Who may see the page and give commands.

use heartrig_network::http::{Method, Request, StatusCode, header, query};
use std::net::{IpAddr, SocketAddr};

pub struct Guard {
    pub address: SocketAddr,
    pub token: Option<String>,
    /// Further names of this machine.
    pub names: Vec<String>,
}

/// Takes as long wherever they differ.
fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).fold(0, |differs, (a, b)| differs | (a ^ b)) == 0
}

impl Guard {
    /// Any other name could be a stranger's, made to point here. The port may be a tunnel's.
    fn is_ours(&self, host: &str) -> bool {
        let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(ip) => ip.is_loopback() || !self.address.ip().is_loopback(),
            Err(_) => {
                self.names.iter().map(String::as_str).chain(["localhost"]).any(|own| own.eq_ignore_ascii_case(name))
            }
        }
    }

    pub fn check(&self, request: &Request<Vec<u8>>) -> Result<(), (StatusCode, &'static str)> {
        let Some(host) = header(request, "host").filter(|host| self.is_ours(host)) else {
            return Err((StatusCode::FORBIDDEN, "this is not the server's name; use its address, or give --host NAME"));
        };
        let is_foreign = request.headers().get("origin").is_some_and(|origin| *origin != format!("http://{host}"));
        // A form on another site cannot send JSON, even from a browser that names no origin.
        let is_form = request.method() != Method::GET && header(request, "content-type") != Some("application/json");
        if is_foreign || is_form {
            return Err((StatusCode::FORBIDDEN, "only the monitor's own page may do this, in JSON"));
        }
        let given = header(request, "authorization").and_then(|value| value.strip_prefix("Bearer ").map(String::from));
        match (&self.token, given.or_else(|| query(request, "token"))) {
            (None, _) => Ok(()),
            (Some(token), Some(given)) if is_same(token, &given) => Ok(()),
            _ => Err((StatusCode::UNAUTHORIZED, "open the address that heartrig printed, with its token")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn beyond_loopback_any_address_needs_the_token_and_a_name_must_be_known() {
        let guard = Guard { address: ([0, 0, 0, 0], 80).into(), token: Some("T".into()), names: vec!["rig".into()] };
        for (host, path, refusal) in [
            ("192.0.2.7:80", "/?token=T", None),
            ("RIG", "/?token=T", None),
            ("[::1]:80", "/?token=T", None),
            ("192.0.2.7:80", "/", Some(401)),
            ("127.0.0.1:80", "/?token=TT", Some(401)),
            ("rig.example:80", "/?token=T", Some(403)),
        ] {
            let request = Request::builder().uri(path).header("host", host).body(Vec::new()).unwrap();
            assert_eq!(guard.check(&request).err().map(|(status, _)| status.as_u16()), refusal, "{host}{path}");
        }
    }
}
