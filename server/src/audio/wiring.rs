//! Which ports ours should be connected to. It outlives any one JACK server.
//!
//! A connection that someone makes is remembered, and made again whenever the other port comes back. One that someone
//! breaks is forgotten.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use thrum_protocol::{Channel, Speakers};

use super::Format;

/// A server or a client that is closing breaks its connections first. So one counts as broken on purpose only if
/// both ports are still there after this long.
const SETTLING: Duration = Duration::from_millis(400);
/// A program that comes back may connect itself, and some give up if that has been done for them. So it is given this long.
const COURTESY: Duration = Duration::from_secs(1);

/// One of our ports. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Own {
    Output(usize),
    Input(usize),
    Midi,
}

/// With the full name of the other port.
pub(super) type Connection = (Own, String);

/// What a server has at one moment.
#[derive(Default)]
pub(super) struct Graph {
    pub(super) ports: BTreeSet<String>,
    /// The physical ports, in the order of their channels.
    pub(super) playback: Vec<String>,
    pub(super) capture: Vec<String>,
    pub(super) midi: Vec<String>,
    pub(super) connections: BTreeSet<Connection>,
    /// The inputs that anything is connected to.
    pub(super) fed: BTreeSet<String>,
    /// The ports that have been registered since the last graph, and so may be new under an old name.
    pub(super) newcomers: BTreeSet<String>,
}

impl Graph {
    /// An output that plays to the speakers may well feed us too. But our sound must not be added to an input's own.
    fn has_chosen(&self, port: &str) -> bool {
        self.fed.contains(port) || self.connections.iter().any(|connection| connection.1 == port)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Wanted,
    Asked,
    Made,
    Broken(Instant),
    /// For one that someone else made: the other port has gone, or has come back.
    Gone,
    Back(Instant),
}

pub(crate) struct Wiring {
    format: Format,
    speakers: Speakers,
    connections: BTreeMap<Connection, State>,
    /// For our ports that the speaker file leaves out: the physical ones that they were given.
    defaults: BTreeSet<Connection>,
    is_new_server: bool,
    unwanted: Vec<Connection>,
    is_stale: bool,
}

impl Wiring {
    pub(super) fn new(format: Format, speakers: Speakers) -> Self {
        let (connections, defaults, unwanted) = Default::default();
        let none = Speakers::default();
        let mut wiring =
            Self { format, speakers: none, connections, defaults, is_new_server: true, unwanted, is_stale: true };
        wiring.follow(speakers);
        wiring
    }

    /// Takes a new speaker file. Only the channels whose ports differ are wired anew.
    pub(super) fn follow(&mut self, speakers: Speakers) {
        let old = std::mem::replace(&mut self.speakers, speakers);
        for own in self.channels() {
            let (before, after) = (named(&old, own), named(&self.speakers, own));
            if before == after {
                continue;
            }
            let defaults: Vec<_> = self.defaults.extract_if(.., |default| default.0 == own).collect();
            for connection in before.into_iter().flatten().map(|port| (own, port.clone())).chain(defaults) {
                self.connections.remove(&connection);
                self.unwanted.push(connection);
            }
            self.connections.extend(after.into_iter().flatten().map(|port| ((own, port.clone()), State::Wanted)));
        }
        self.is_stale = true;
    }

    /// For a new client, which has no connections yet.
    pub(super) fn start_again(&mut self) {
        self.connections.values_mut().for_each(|state| *state = State::Wanted);
        (self.is_new_server, self.is_stale) = (true, true);
    }

    /// Whether it needs to see the graph, though that has not changed.
    pub(super) fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// The connections that are to be broken before the graph is next looked at.
    pub(super) fn take_unwanted(&mut self) -> Vec<Connection> {
        std::mem::take(&mut self.unwanted)
    }

    /// Returns the connections to make.
    pub(super) fn update(&mut self, graph: &Graph, now: Instant) -> Vec<Connection> {
        self.choose_defaults(graph);
        self.connections.extend(graph.connections.iter().map(|connection| (connection.clone(), State::Made)));
        let mut asked = Vec::new();
        self.connections.retain(|connection, state| {
            let is_new = graph.newcomers.contains(&connection.1);
            let is_ours = is_named(&self.speakers, connection) || self.defaults.contains(connection);
            *state = match *state {
                _ if graph.connections.contains(connection) => State::Made,
                _ if !graph.ports.contains(&connection.1) => {
                    if is_ours {
                        State::Wanted
                    } else {
                        State::Gone
                    }
                }
                old if !is_ours && (is_new || old == State::Gone) => State::Back(now),
                State::Back(_) if graph.has_chosen(&connection.1) => return false,
                State::Back(since) if now - since < COURTESY => State::Back(since),
                old if is_new || matches!(old, State::Wanted | State::Back(_)) => {
                    asked.push(connection.clone());
                    State::Asked
                }
                State::Made => State::Broken(now),
                State::Broken(since) if now - since >= SETTLING => return false,
                other => other,
            };
            true
        });
        self.is_stale = self.connections.values().any(|state| matches!(state, State::Broken(_) | State::Back(_)));
        asked
    }

    /// A port is registered before its client is ready for connections, so a refused one is tried at the next change.
    pub(super) fn refuse(&mut self, connection: Connection) {
        self.connections.insert(connection, State::Wanted);
    }

    /// What the speaker file names that is not connected.
    pub(super) fn missing(&self) -> impl Iterator<Item = &Connection> {
        let wanted = self.connections.iter().filter(|(_, state)| **state == State::Wanted).map(|entry| entry.0);
        wanted.filter(|connection| is_named(&self.speakers, connection))
    }

    /// How many outputs have neither a port in the speaker file nor a physical one.
    pub(super) fn unplaced(&self) -> usize {
        (0..self.format.channels).filter(|&index| self.lacks_port(Own::Output(index))).count()
    }

    fn channels(&self) -> impl Iterator<Item = Own> + use<> {
        (0..self.format.channels).map(Own::Output).chain((0..self.format.inputs).map(Own::Input))
    }

    fn lacks_port(&self, own: Own) -> bool {
        named(&self.speakers, own).is_none() && self.defaults.iter().all(|default| default.0 != own)
    }

    /// A channel keeps its physical port, unless a new server has other hardware.
    fn choose_defaults(&mut self, graph: &Graph) {
        if std::mem::take(&mut self.is_new_server) {
            for gone in self.defaults.extract_if(.., |default| !graph.ports.contains(&default.1)) {
                self.connections.remove(&gone);
            }
        }
        let physical = |own| match own {
            Own::Output(index) => graph.playback.get(index),
            Own::Input(index) => graph.capture.get(index),
            Own::Midi => None,
        };
        let audio = self.channels().filter(|&own| self.lacks_port(own)).filter_map(|own| Some((own, physical(own)?)));
        let all: Vec<_> = audio.chain(graph.midi.iter().map(|port| (Own::Midi, port))).collect();
        for (own, port) in all {
            if self.defaults.insert((own, port.clone())) {
                self.connections.insert((own, port.clone()), State::Wanted);
            }
        }
    }
}

fn is_named(speakers: &Speakers, (own, port): &Connection) -> bool {
    named(speakers, *own).is_some_and(|all| all.contains(port))
}

fn named(speakers: &Speakers, own: Own) -> Option<&Vec<String>> {
    let channel: &Channel = match own {
        Own::Output(index) => speakers.outputs.get(index)?,
        Own::Input(index) => speakers.inputs.get(index)?,
        Own::Midi => return None,
    };
    channel.ports.as_ref()
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT: Format = Format { backend: "jack", samplerate: 48_000, channels: 1, inputs: 0 };

    /// The first port is physical.
    fn graph(ports: &[&str], connected: &[&str]) -> Graph {
        Graph {
            ports: ports.iter().map(|&port| port.into()).collect(),
            playback: ports.iter().take(1).map(|&port| port.into()).collect(),
            connections: to(connected).into_iter().collect(),
            ..Graph::default()
        }
    }

    fn to(ports: &[&str]) -> Vec<Connection> {
        ports.iter().map(|&port| (Own::Output(0), port.into())).collect()
    }

    #[test]
    fn a_connection_broken_on_purpose_is_forgotten_but_not_one_that_a_closing_server_breaks() {
        let (mut wiring, start, ports) = (Wiring::new(FORMAT, Speakers::default()), Instant::now(), ["a:1", "b:1"]);
        assert_eq!(wiring.update(&graph(&ports, &[]), start), to(&["a:1"]));
        for (connected, settlings) in [(&ports[..], 0), (&["b:1"], 1), (&["b:1"], 2), (&[], 3)] {
            assert_eq!(wiring.update(&graph(&ports, connected), start + SETTLING * settlings), []);
        }
        wiring.start_again();
        assert_eq!(wiring.update(&graph(&ports, &[]), start + SETTLING * 9), to(&["b:1"]));
    }

    #[test]
    fn a_program_that_comes_back_has_the_first_say() {
        let (mut wiring, start, ports) = (Wiring::new(FORMAT, Speakers::default()), Instant::now(), ["a:1", "b:1"]);
        let mut come_back = |at: Instant, chosen: &[Connection]| {
            wiring.update(&graph(&ports, &ports), at);
            wiring.update(&graph(&["a:1"], &["a:1"]), at);
            let mut back = graph(&ports, &["a:1"]);
            assert_eq!((wiring.update(&back, at), wiring.is_stale()), (to(&[]), true));
            back.connections.extend(chosen.iter().cloned());
            wiring.update(&back, at + COURTESY)
        };
        assert_eq!(come_back(start, &[]), to(&["b:1"]));
        assert_eq!(come_back(start + 2 * COURTESY, &[(Own::Output(1), "b:1".into())]), []);
    }

    #[test]
    fn a_port_that_comes_late_or_comes_back_is_connected() {
        let (mut wiring, now) = (Wiring::new(FORMAT, Speakers::default()), Instant::now());
        assert_eq!((wiring.update(&graph(&[], &[]), now), wiring.unplaced()), (to(&[]), 1));
        assert_eq!(wiring.update(&graph(&["a:1"], &[]), now), to(&["a:1"]));
        wiring.update(&graph(&["a:1"], &["a:1"]), now);
        let quick = Graph { newcomers: ["a:1".into()].into(), ..graph(&["a:1"], &[]) };
        assert_eq!(wiring.update(&quick, now), to(&["a:1"]));
        assert_eq!(wiring.update(&graph(&["hdmi:1"], &[]), now), []);
        wiring.start_again();
        assert_eq!(wiring.update(&graph(&["hdmi:1"], &[]), now), to(&["hdmi:1"]));
    }
}
