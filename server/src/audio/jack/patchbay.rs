//! Reading JACK's graph, and making the connections that the [`Wiring`] asks for.

use std::collections::BTreeSet;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use jack::{AudioOut, Client, MidiIn, PortFlags, PortId, PortSpec};

use crate::audio::Format;
use crate::audio::wiring::{Connection, Graph, Own, Wiring};
use crate::serve::log;

/// What JACK has told of its graph.
pub(super) enum Change {
    Registered(PortId),
    Other,
}

pub(super) struct Patchbay {
    format: Format,
    changes: Receiver<Change>,
    /// What the log has been told is not connected.
    missing: BTreeSet<Connection>,
    unplaced: usize,
}

pub(super) fn short_name(own: Own) -> String {
    match own {
        Own::Output(index) => format!("out_{}", index + 1),
        Own::Input(index) => format!("in_{}", index + 1),
        Own::Midi => "midi_in".to_owned(),
    }
}

fn full_name(client: &Client, own: Own) -> String {
    format!("{}:{}", client.name(), short_name(own))
}

/// The source, then the sink.
fn ends(client: &Client, (own, other): &Connection) -> [String; 2] {
    let (name, other) = (full_name(client, *own), other.clone());
    if matches!(own, Own::Output(_)) { [name, other] } else { [other, name] }
}

impl Patchbay {
    pub(super) fn new(format: Format, changes: Receiver<Change>) -> Self {
        Self { format, changes, missing: BTreeSet::new(), unplaced: 0 }
    }

    pub(super) fn tend(&mut self, client: &Client, wiring: &mut Wiring) {
        let changes: Vec<_> = self.changes.try_iter().collect();
        if changes.is_empty() && !wiring.is_stale() {
            return;
        }
        for [source, sink] in wiring.take_unwanted().iter().map(|connection| ends(client, connection)) {
            _ = client.disconnect_ports_by_name(&source, &sink);
        }
        for connection in wiring.update(&self.graph(client, &changes), Instant::now()) {
            let [source, sink] = ends(client, &connection);
            match client.connect_ports_by_name(&source, &sink) {
                Ok(()) | Err(jack::Error::PortAlreadyConnected(..)) => {}
                Err(_) => wiring.refuse(connection),
            }
        }
        self.warn(wiring);
    }

    fn graph(&self, client: &Client, changes: &[Change]) -> Graph {
        let of_type = |kind: &str, direction| client.ports(None, Some(kind), PortFlags::IS_PHYSICAL | direction);
        let physical = |direction| in_numeric_order(&of_type(AudioOut::default().jack_port_type(), direction));
        let connections = |own| {
            let others = client.port_by_name(&full_name(client, own)).map(|port| port.get_connections());
            others.into_iter().flatten().map(move |other| (own, other))
        };
        let newcomer = |change: &Change| match *change {
            Change::Registered(port) => client.port_by_id(port)?.name().ok(),
            Change::Other => None,
        };
        let own = (0..self.format.channels).map(Own::Output).chain((0..self.format.inputs).map(Own::Input));
        let is_fed = |name: &String| {
            client.port_by_name(name).is_some_and(|port| port.connected_count().is_ok_and(|count| count > 0))
        };
        Graph {
            fed: client.ports(None, None, PortFlags::IS_INPUT).into_iter().filter(is_fed).collect(),
            connections: own.chain([Own::Midi]).flat_map(connections).collect(),
            ports: client.ports(None, None, PortFlags::empty()).into_iter().collect(),
            playback: physical(PortFlags::IS_INPUT),
            capture: physical(PortFlags::IS_OUTPUT),
            midi: of_type(MidiIn::default().jack_port_type(), PortFlags::IS_OUTPUT),
            newcomers: changes.iter().filter_map(newcomer).collect(),
        }
    }

    fn warn(&mut self, wiring: &Wiring) {
        let missing: BTreeSet<_> = wiring.missing().cloned().collect();
        for (own, port) in missing.difference(&self.missing) {
            let own = short_name(*own);
            log::alert(format_args!("JACK has no port {port:?} that {own} can be connected to; it is waited for"));
        }
        let (unplaced, channels) = (wiring.unplaced(), self.format.channels);
        if unplaced > self.unplaced {
            log::alert(format_args!("JACK has no playback port for {unplaced} of the {channels} channels"));
        }
        (self.missing, self.unplaced) = (missing, unplaced);
    }
}

/// Sorts ports that differ only in a final number by that number. Otherwise the server's order stands.
fn in_numeric_order(ports: &[String]) -> Vec<String> {
    fn stem(port: &str) -> &str {
        port.trim_end_matches(|letter: char| letter.is_ascii_digit())
    }
    let mut sorted = ports.to_vec();
    sorted.sort_by_cached_key(|port| {
        let family = ports.iter().position(|other| stem(other) == stem(port));
        (family, port[stem(port).len()..].parse::<u32>().ok())
    });
    sorted
}

#[cfg(test)]
mod tests {
    #[test]
    fn ports_sort_by_number_within_a_device_and_named_ones_stay_put() {
        let listed = ["usb:out_1", "usb:out_10", "usb:out_2", "usb:out_9", "hdmi:FL", "hdmi:FR", "hdmi:FC"];
        let wanted = ["usb:out_1", "usb:out_2", "usb:out_9", "usb:out_10", "hdmi:FL", "hdmi:FR", "hdmi:FC"];
        assert_eq!(super::in_numeric_order(&listed.map(String::from)), wanted);
    }
}
