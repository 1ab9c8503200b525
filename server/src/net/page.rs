//! The status page.

use std::net::SocketAddr;

use html_escape::encode_text;
use thrum_protocol::Setting;

/// How the server stands.
pub(crate) struct Summary {
    pub(crate) status: Vec<Setting>,
    /// Each object's name and type.
    pub(crate) objects: Vec<(String, String)>,
}

pub(super) fn render(name: &str, osc: SocketAddr, summary: &Summary) -> String {
    let name = encode_text(name);
    let status: String = summary.status.iter().map(|figure| row(&figure.key, &figure.value.to_string())).collect();
    let objects: String = summary.objects.iter().map(|(name, kind)| row(name, kind)).collect();
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}</title>
<h1>{name}</h1>
<p>Thrum is taking OSC on UDP and TCP at {osc}.</p>
<h2>Status</h2>
<table>
{status}</table>
<h2>Objects</h2>
<table>
{objects}</table>
</html>
"#
    )
}

fn row(label: &str, value: &str) -> String {
    format!("<tr><td>{}</td><td>{}</td></tr>\n", encode_text(label), encode_text(value))
}
