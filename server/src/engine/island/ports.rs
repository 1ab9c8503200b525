//! Where an island's ports are, and how they answer to force.
//!
//! An actor that steps once in a tick knows its own G. For one that takes several, G is how far its ports
//! advance over all of them under a held force. That is measured on the actor itself, at rest, whenever a
//! point moves or the actor is tuned.

use std::ops::Range;

use thrum_modules::{Body, Point, Site};

use super::layout::Seat;
use crate::engine::Embed;

/// No point equals it.
const NOWHERE: Point = [f64::NAN; 3];

pub(super) struct Ports {
    pub sites: Vec<Site>,
    points: Vec<Point>,
    /// Whether each port's G has yet to be measured.
    unmeasured: Vec<bool>,
    /// Whether each has been placed anew since a GPU last found its response.
    pub moved: Vec<bool>,
    /// For a port that is on its way across a surface on a GPU: where it is going, and its share of the way there. It is
    /// a blend of the two sites, so that two responses serve for a whole block.
    pub goals: Vec<Option<(Site, f64)>>,
    pub responses: Responses,
    /// Room for the advances of one step, and of a tick.
    pub scratch: Vec<f64>,
    sums: Vec<f64>,
}

/// The G of the members that take several steps.
pub(super) struct Responses {
    /// For each of them: where its square of `measured` starts.
    squares: Vec<Option<usize>>,
    measured: Vec<f64>,
}

impl Responses {
    /// A member's, row by row, if it has so many ports.
    pub(super) fn of(&self, member: usize, ports: usize) -> Option<&[f64]> {
        Some(&self.measured[self.squares[member]?..][..ports * ports])
    }
}

impl Ports {
    pub(super) fn new(seats: &[Seat], spans: &[Range<usize>]) -> Self {
        let (count, mut used) = (spans.last().map_or(0, |span| span.end), 0);
        let square = |(seat, span): (&Seat, &Range<usize>)| {
            (seat.steps > 1).then(|| {
                used += span.len().pow(2);
                used - span.len().pow(2)
            })
        };
        let squares = seats.iter().zip(spans).map(square).collect();
        Self {
            sites: vec![Site::default(); count],
            points: vec![NOWHERE; count],
            unmeasured: vec![true; count],
            moved: vec![true; count],
            goals: vec![None; count],
            responses: Responses { squares, measured: vec![0.0; used] },
            scratch: vec![0.0; count],
            sums: vec![0.0; count],
        }
    }

    /// [`Self::measure`] must follow.
    pub(super) fn place(&mut self, body: &Body, port: usize, point: Point) {
        if self.points[port] != point {
            (self.sites[port], self.points[port], self.unmeasured[port]) = (body.site(point), point, true);
            self.moved[port] = true;
        }
    }

    /// Sets a port on its way to a point, or with none holds it still.
    pub(super) fn send(&mut self, body: &Body, port: usize, goal: Option<Point>) {
        self.moved[port] |= goal.is_some() || self.goals[port].is_some();
        self.goals[port] = goal.map(|point| (body.site(point), 0.0));
    }

    /// The one or two sites that a port is made of, each with its share.
    pub(super) fn taps(&self, port: usize) -> impl Iterator<Item = (Site, f64)> + Clone + use<> {
        let goal = self.goals[port];
        [(self.sites[port], 1.0 - goal.map_or(0.0, |goal| goal.1))].into_iter().chain(goal)
    }

    /// Takes note that an actor has changed, so that its ports must be placed again.
    pub(super) fn displace(&mut self, body: &Body) {
        self.points[body.ports.clone()].fill(NOWHERE);
    }

    /// Brings a member's G up to date. Its embeds are all that the air does to it within a beat.
    pub(super) fn measure(&mut self, member: usize, body: &mut Body, steps: usize, embeds: &mut [Box<Embed>]) {
        let ports = body.ports.clone();
        let Some(square) = self.responses.squares[member].filter(|_| self.unmeasured[ports.clone()].contains(&true))
        else {
            return;
        };
        let (sites, sums, advances) =
            (&self.sites[ports.clone()], &mut self.sums[ports.clone()], &mut self.scratch[ports.clone()]);
        body.mark();
        for (pushed, unmeasured) in self.unmeasured[ports].iter_mut().enumerate() {
            if !std::mem::take(unmeasured) {
                continue;
            }
            body.reset();
            for (sum, site) in sums.iter_mut().zip(sites) {
                *sum = steps as f64 * body.mobility(site, &sites[pushed]);
            }
            // From rest, the first step itself moves nothing.
            for _ in 1..steps {
                body.push(&sites[pushed..=pushed], &[1.0]);
                embeds.iter_mut().for_each(|embed| embed.embedding.feel_alone(&mut **body));
                body.step(sites, advances);
                embeds.iter().for_each(|embed| embed.embedding.push(&mut **body, sites, advances));
                sums.iter_mut().zip(&*advances).for_each(|(sum, advance)| *sum += advance);
            }
            for (other, &sum) in sums.iter().enumerate() {
                self.responses.measured[square + pushed * sites.len() + other] = sum;
                self.responses.measured[square + other * sites.len() + pushed] = sum;
            }
        }
        body.rewind();
    }

    /// How far one port of a member advances in a tick, for each newton held on another.
    pub(super) fn mobility(&self, member: usize, body: &Body, a: usize, b: usize) -> f64 {
        match self.responses.of(member, body.ports.len()) {
            None if self.goals[a].is_none() && self.goals[b].is_none() => body.mobility(&self.sites[a], &self.sites[b]),
            None => {
                let pairs = self.taps(a).flat_map(|a| self.taps(b).map(move |b| (a, b)));
                pairs.map(|((a, first), (b, second))| first * second * body.mobility(&a, &b)).sum()
            }
            Some(square) => square[(a - body.ports.start) * body.ports.len() + b - body.ports.start],
        }
    }
}
