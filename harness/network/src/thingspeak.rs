//! A stand-in for one ThingSpeak channel, after MathWorks' pages "Write Data" and "Error Codes".

use crate::http::{Method, Request, Response, StatusCode, header, respond, text};
use crate::protocol::Fields;
use std::collections::BTreeMap;
use std::time::Duration;

const FIELD_CHARACTERS: usize = 255;

pub struct Channel {
    key: String,
    /// The least time from one update to the next.
    interval: Duration,
    entries: u64,
    last: Option<Duration>,
}

impl Channel {
    pub fn new(key: String, interval: Duration) -> Self {
        Self { key, interval, entries: 0, last: None }
    }

    /// Gives the answer, and the entry or else why there is none.
    pub fn answer(&mut self, request: &Request<Vec<u8>>, now: Duration) -> (Response, Result<Fields, &'static str>) {
        let is_json = request.uri().path() == "/update.json";
        let json = |status, value: serde_json::Value| respond(status, "application/json", value.to_string());
        match self.store(request, now) {
            Ok(fields) if is_json => {
                let mut entry = serde_json::json!(fields);
                entry["entry_id"] = self.entries.into();
                (json(StatusCode::OK, entry), Ok(fields))
            }
            Ok(fields) => (text(StatusCode::OK, self.entries.to_string()), Ok(fields)),
            // An update that is dropped is answered with a zero.
            Err((StatusCode::OK, cause)) => (text(StatusCode::OK, "0"), Err(cause)),
            Err((status, code)) if is_json => (
                json(status, serde_json::json!({ "status": status.as_str(), "error": { "error_code": code } })),
                Err(code),
            ),
            Err((status, code)) => (text(status, code), Err(code)),
        }
    }

    fn store(&mut self, request: &Request<Vec<u8>>, now: Duration) -> Result<Fields, (StatusCode, &'static str)> {
        const BAD: (StatusCode, &str) = (StatusCode::BAD_REQUEST, "error_bad_request");
        if !matches!(request.uri().path(), "/update" | "/update.json") {
            return Err((StatusCode::NOT_FOUND, "error_resource_not_found"));
        } else if !matches!(*request.method(), Method::GET | Method::POST) {
            return Err((StatusCode::METHOD_NOT_ALLOWED, "error_method_invalid"));
        }
        let mut fields: Fields =
            form_urlencoded::parse(request.uri().query().unwrap_or("").as_bytes()).into_owned().collect();
        match header(request, "content-type").and_then(|kind| kind.split(';').next()) {
            _ if request.body().is_empty() => {}
            Some("application/x-www-form-urlencoded") => {
                fields.extend(form_urlencoded::parse(request.body()).into_owned())
            }
            Some("application/json") => {
                let values: BTreeMap<String, serde_json::Value> =
                    serde_json::from_slice(request.body()).or(Err(BAD))?;
                let plain = |value: serde_json::Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
                fields.extend(values.into_iter().map(|(name, value)| (name, plain(value))));
            }
            _ => return Err(BAD),
        }
        if fields.remove("api_key").as_deref().or(header(request, "thingspeakapikey")) != Some(&self.key) {
            return Err((StatusCode::UNAUTHORIZED, "error_auth_required"));
        }
        fields.retain(|name, _| matches!(name.as_bytes(), [b'f', b'i', b'e', b'l', b'd', b'1'..=b'8']));
        if fields.values().any(|value| value.chars().count() > FIELD_CHARACTERS || value.contains('\0')) {
            return Err(BAD);
        } else if self.last.is_some_and(|last| now < last + self.interval) {
            return Err((StatusCode::OK, "over the rate limit"));
        }
        (self.entries, self.last) = (self.entries + 1, Some(now));
        Ok(fields)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use http_body_util::BodyExt;

    #[tokio::test]
    async fn it_answers_as_documented() {
        let (mut channel, long) = (
            Channel::new("K".into(), Duration::from_millis(1050)),
            format!("/update?api_key=K&field1={}", "x".repeat(256)),
        );
        let (form, json) = ("application/x-www-form-urlencoded", "application/json");
        for (ms, method, path, kind, body, status, answer) in [
            (0, "GET", "/update?api_key=K&field1=5", "", "", 200, "1"),
            (1049, "POST", "/update", form, "api_key=K&field1=6", 200, "0"),
            (1050, "POST", "/update", form, "api_key=K&field1=6", 200, "2"),
            (
                3000,
                "POST",
                "/update.json",
                json,
                r#"{"api_key":"K","field2":7}"#,
                200,
                r#"{"entry_id":3,"field2":"7"}"#,
            ),
            (5000, "GET", "/update?api_key=L", "", "", 401, "error_auth_required"),
            (5000, "GET", &long, "", "", 400, "error_bad_request"),
            (5000, "GET", "/update?api_key=K&field1=%00", "", "", 400, "error_bad_request"),
            (5000, "PUT", "/update?api_key=K", "", "", 405, "error_method_invalid"),
            (5000, "GET", "/channels", "", "", 404, "error_resource_not_found"),
        ] {
            let request = Request::builder().method(method).uri(path).header("content-type", kind).body(body.into());
            let (response, _) = channel.answer(&request.unwrap(), Duration::from_millis(ms));
            assert_eq!(response.status(), status, "{path}");
            assert_eq!(response.into_body().collect().await.unwrap().to_bytes(), answer, "{path}");
        }
    }
}
