//! A small HTTP/1 server that bounds its clients, their requests and their time.

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::server::conn::http1;
pub use hyper::{Method, Request, StatusCode};
use hyper_util::rt::TokioIo;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

/// The most connections at once. Further ones are closed.
pub const CLIENTS: usize = 32;
/// The most bytes of a request's head, and of its body.
pub const REQUEST_BYTES: usize = 8192;
/// A connection serves one request, within this time.
const PATIENCE: Duration = Duration::from_secs(10);

/// A whole answer.
pub type Response = hyper::Response<Full<Bytes>>;

/// An answer of this status and content type.
pub fn respond(status: StatusCode, kind: &'static str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    for (name, value) in [("content-type", kind), ("cache-control", "no-store"), ("x-content-type-options", "nosniff")]
    {
        response.headers_mut().insert(name, hyper::header::HeaderValue::from_static(value));
    }
    response
}

/// An answer in plain text.
pub fn text(status: StatusCode, body: impl Into<Bytes>) -> Response {
    respond(status, "text/plain; charset=utf-8", body)
}

/// A header's value, if it is text.
pub fn header<'a>(request: &'a Request<Vec<u8>>, name: &str) -> Option<&'a str> {
    request.headers().get(name)?.to_str().ok()
}

/// A value from the request's query.
pub fn query(request: &Request<Vec<u8>>, name: &str) -> Option<String> {
    let mut pairs = form_urlencoded::parse(request.uri().query()?.as_bytes());
    pairs.find(|(key, _)| key == name).map(|(_, value)| value.into())
}

/// Answers requests for ever.
pub async fn serve(listener: TcpListener, answer: impl Fn(&Request<Vec<u8>>) -> Response + Send + Sync + 'static) {
    let (answer, places) = (Arc::new(answer), Arc::new(Semaphore::new(CLIENTS)));
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Most likely there is no file descriptor left, for now.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let (Ok(place), answer) = (places.clone().try_acquire_owned(), answer.clone()) else { continue };
        let service = hyper::service::service_fn(move |request: Request<Incoming>| {
            let (answer, (head, body)) = (answer.clone(), request.into_parts());
            async move {
                Ok::<_, Infallible>(match Limited::new(body, REQUEST_BYTES).collect().await {
                    Ok(body) => answer(&Request::from_parts(head, body.to_bytes().into())),
                    Err(_) => text(StatusCode::PAYLOAD_TOO_LARGE, format!("a request may have {REQUEST_BYTES} bytes")),
                })
            }
        });
        let connection = http1::Builder::new()
            .keep_alive(false)
            .max_buf_size(REQUEST_BYTES)
            .serve_connection(TokioIo::new(stream), service);
        tokio::spawn(async move {
            // A client that breaks off concerns nobody else.
            let _ = tokio::time::timeout(PATIENCE, connection).await;
            drop(place);
        });
    }
}
