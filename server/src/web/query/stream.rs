//! OSCQuery's WebSocket: OSC packets both ways, and word of each change to the tree.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::response::Response;
use futures_util::stream::{self, StreamExt};
use rosc::{OscMessage, OscPacket};
use serde_json::{Value, json};
use thrum_protocol::osc::Reply;
use tokio::sync::watch;

use super::tree::Node;
use crate::net::{Event, Peer};
use crate::scene::Inventory;
use crate::web::socket::{self, EDIT_GAP};
use crate::web::{Site, Station, json};

/// The addresses that one client may listen to, and the bytes in each.
const MOST_PATHS: usize = 10_000;
const PATH_BYTES: usize = 384;

type Paths = BTreeSet<String>;

pub(in crate::web) fn open(site: &Arc<Site>, address: SocketAddr, upgrade: WebSocketUpgrade) -> Response {
    // Taken before the handshake ends, so that the client misses no edit after it.
    let mut inventories = site.station.board.inventory.subscribe();
    let known = inventories.borrow_and_update().clone();
    let own = Arc::clone(site);
    site.sockets.open(upgrade, move |socket| converse(own, address, socket, known, inventories))
}

async fn converse(
    site: Arc<Site>,
    address: SocketAddr,
    socket: WebSocket,
    mut known: Inventory,
    inventories: watch::Receiver<Inventory>,
) {
    let Station { inbox, .. } = &site.station;
    let (peer, replies) = Peer::streamed(address);
    let (paths, listened) = watch::channel(Paths::new());
    let edits = socket::changes(inventories, EDIT_GAP).flat_map(move |new| {
        let old = std::mem::replace(&mut known, new);
        stream::iter([structure(&old, &known), values(&old, &known, &listened.borrow())].concat())
    });
    let hear = |message| {
        if let Message::Text(text) = &message {
            paths.send_modify(|paths| {
                obey(text, paths).unwrap_or_else(|text| peer.tell(&Reply::Fail { address: String::new(), text }));
            });
        }
        let packet = if let Message::Binary(packet) = message { Some(packet.into()) } else { None };
        inbox.deliver(packet, peer.clone())
    };
    socket::exchange(socket, stream::select(edits, replies.map(Message::binary)), hear).await;
    inbox.post(Event::Closed(peer));
}

fn obey(text: &str, paths: &mut Paths) -> Result<(), String> {
    let message: Value = serde_json::from_str(text).unwrap_or_default();
    match (message["COMMAND"].as_str(), message["DATA"].as_str().filter(|path| path.len() <= PATH_BYTES)) {
        (Some("LISTEN"), Some(_)) if paths.len() == MOST_PATHS => {
            return Err(format!("too many addresses are listened to; allowed: up to {MOST_PATHS}"));
        }
        (Some("LISTEN"), Some(path)) => paths.insert(path.to_owned()),
        (Some("IGNORE"), Some(path)) => paths.remove(path),
        _ => return Err(r#"expected {"COMMAND": "LISTEN" or "IGNORE", "DATA": an address}"#.into()),
    };
    Ok(())
}

/// An object that takes another type has other keys, so it goes and comes again. The members of its
/// dotted keys come and go one by one.
fn structure(old: &Inventory, new: &Inventory) -> Vec<Message> {
    let notice = |command: &str, path: String| json::frame(&json!({"COMMAND": command, "DATA": path}));
    let nodes = |item| Node::of(item).map(Node::path);
    let (mut removed, mut added): (Vec<_>, Vec<_>) = (new.removed_since(old).flat_map(nodes).collect(), Vec::new());
    for item in new.changed_since(old) {
        match old.get(item.name()) {
            Some(before) if before.schema().name == item.schema().name => {
                let [had, has] = [before, item].map(|item| Node::members_of(item).map(Node::path).collect::<Paths>());
                removed.extend(had.difference(&has).cloned());
                added.extend(has.difference(&had).cloned());
            }
            before => {
                removed.extend(before.into_iter().flat_map(nodes));
                added.extend(nodes(item));
            }
        }
    }
    let changed = (removed.len() + added.len() > 0).then(|| notice("PATH_CHANGED", "/".into()));
    let removed = removed.into_iter().map(move |path| notice("PATH_REMOVED", path));
    let added = added.into_iter().map(move |path| notice("PATH_ADDED", path));
    removed.chain(added).chain(changed).collect()
}

/// The new value at each of `paths` that has one.
fn values(old: &Inventory, new: &Inventory, paths: &Paths) -> Vec<Message> {
    let under = |name: &str| paths.range(format!("/set/{name}/")..format!("/set/{name}0"));
    new.changed_since(old)
        .flat_map(move |item| under(item.name()))
        .filter_map(|path| {
            let [before, now] = [old, new].map(|inventory| Node::at(path, inventory).and_then(Node::arguments));
            let args = now.filter(|now| before.as_ref() != Some(now))?;
            Some(Message::binary(json::encode(&OscPacket::Message(OscMessage { addr: path.clone(), args }))))
        })
        .collect()
}
