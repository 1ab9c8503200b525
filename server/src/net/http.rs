//! HTTP: a status page for browsers, and the OSCQuery root for everything else.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use serde_json::json;
use tokio::net::TcpListener;
use tokio::sync::oneshot;

use super::{Event, Inbox, accept, page};

const CONNECTIONS: usize = 64;

/// A connection carries one request, and has this long for it.
const DEADLINE: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub(super) struct Site {
    pub(super) name: String,
    pub(super) osc: SocketAddr,
    pub(super) inbox: Inbox,
}

pub(super) async fn serve(listener: TcpListener, site: Site) {
    let guard = middleware::from_fn_with_state(site.osc.ip().is_loopback(), check_host);
    let router = Router::new().route("/", get(root)).layer(guard).with_state(site);
    let converse = |stream, _| {
        let service = TowerToHyperService::new(router.clone());
        let connection = http1::Builder::new().keep_alive(false).serve_connection(TokioIo::new(stream), service);
        async { drop(tokio::time::timeout(DEADLINE, connection).await) }
    };
    accept::each(listener, CONNECTIONS, converse).await;
}

async fn check_host(State(on_loopback): State<bool>, request: Request, next: Next) -> Response {
    let host = request.headers().get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
    if host.is_some_and(|host| is_ours(host.host(), on_loopback)) {
        next.run(request).await
    } else {
        (StatusCode::FORBIDDEN, "Unknown Host: reach this server by its IP address, or as localhost.\n").into_response()
    }
}

/// A foreign page can point its own domain at this machine, so no name from public DNS is trusted.
fn is_ours(host: &str, on_loopback: bool) -> bool {
    let host = host.to_ascii_lowercase();
    let is_address = host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
    let is_local_name = !host.contains('.') || host.ends_with(".local");
    is_address || host == "localhost" || (is_local_name && !on_loopback)
}

async fn root(State(site): State<Site>, uri: Uri, headers: HeaderMap) -> Response {
    let accepts = headers.get(header::ACCEPT).and_then(|accept| accept.to_str().ok()).unwrap_or_default();
    if uri.query() == Some("HOST_INFO") {
        let extensions = json!({"ACCESS": true, "DESCRIPTION": true});
        let port = site.osc.port();
        Json(json!({"NAME": site.name, "OSC_PORT": port, "OSC_TRANSPORT": "UDP", "EXTENSIONS": extensions}))
            .into_response()
    } else if accepts.contains("text/html") {
        status_page(&site).await
    } else {
        Json(json!({"FULL_PATH": "/", "DESCRIPTION": site.name, "ACCESS": 0, "CONTENTS": {}})).into_response()
    }
}

async fn status_page(site: &Site) -> Response {
    let (sender, summary) = oneshot::channel();
    site.inbox.post(Event::Summarise(sender));
    let Ok(summary) = summary.await else { return StatusCode::SERVICE_UNAVAILABLE.into_response() };
    let headers = [(header::CONTENT_SECURITY_POLICY, "default-src 'none'"), (header::CACHE_CONTROL, "no-store")];
    (headers, Html(page::render(&site.name, site.osc, &summary))).into_response()
}

#[cfg(test)]
mod tests {
    use super::is_ours;

    #[test]
    fn only_addresses_and_local_names_are_trusted() {
        for host in ["127.0.0.1", "[::1]", "LocalHost"] {
            assert!(is_ours(host, true), "{host}");
        }
        for host in ["studio", "studio.local"] {
            assert!(is_ours(host, false) && !is_ours(host, true), "{host}");
        }
        for host in ["foreign.example", "localhost.example", "127.0.0.1.example"] {
            assert!(!is_ours(host, false), "{host}");
        }
    }
}
