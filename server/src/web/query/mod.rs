//! OSCQuery: the scene as a tree of addresses, for programs that build their controls from it.

mod stream;
mod tree;

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};
use thrum_protocol::quote;

pub(super) use self::stream::open;
use super::{Refusal, Site, bad_request};
use crate::scene::Inventory;

const REQUIRED: [&str; 3] = ["FULL_PATH", "CONTENTS", "TYPE"];
const OPTIONAL: [&str; 6] = ["ACCESS", "VALUE", "RANGE", "DESCRIPTION", "UNIT", "CLIPMODE"];
const FEATURES: [&str; 5] = ["HTML", "LISTEN", "PATH_CHANGED", "PATH_ADDED", "PATH_REMOVED"];

pub(super) async fn answer(State(site): State<Arc<Site>>, uri: Uri) -> Result<Response, Refusal> {
    let mut words = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).map(|(word, _)| word);
    let attribute = words.find(|word| word != "token").map(String::from);
    if attribute.as_deref() == Some("HOST_INFO") {
        return Ok(Json(host_info(&site)).into_response());
    }
    let inventory = site.station.board.inventory.borrow().clone();
    // A large scene's tree takes long enough to hold up the pages.
    let answer = tokio::task::spawn_blocking(move || describe(&uri, attribute, &inventory)).await;
    answer.map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?
}

fn describe(uri: &Uri, attribute: Option<String>, inventory: &Inventory) -> Result<Response, Refusal> {
    let Some(node) = tree::Node::at(&percent_decode_str(uri.path()).decode_utf8_lossy(), inventory) else {
        return Err((StatusCode::NOT_FOUND, format!("there is nothing at {}", quote(uri.path()))));
    };
    let Some(attribute) = attribute else { return Ok(Json(node.describe()).into_response()) };
    if !REQUIRED.iter().chain(&OPTIONAL).any(|known| *known == attribute) {
        let known = [&REQUIRED[..], &OPTIONAL].concat().join(", ");
        return Err(bad_request(format!("unknown attribute {}; allowed: HOST_INFO, {known}", quote(&attribute))));
    }
    let mut whole = node.describe();
    Ok(match whole[&*attribute].take() {
        Value::Null if attribute == "VALUE" && whole["ACCESS"] == tree::READ_AND_WRITE => {
            Json(json!({})).into_response()
        }
        Value::Null => StatusCode::NO_CONTENT.into_response(),
        value => Json(json!({attribute: value})).into_response(),
    })
}

fn host_info(site: &Site) -> Value {
    let extensions: Value = OPTIONAL.iter().chain(&FEATURES).map(|&name| (name, true)).collect();
    let (name, port) = (&site.station.name, site.station.osc.port());
    json!({"NAME": name, "OSC_PORT": port, "OSC_TRANSPORT": "UDP", "EXTENSIONS": extensions})
}
