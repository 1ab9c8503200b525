//! What `thrum check` says of a room.

use serde_json::{Value, json};
use thrum_protocol::quote;

use crate::scene::{Cost, SAFE_LOAD, gain_of};

pub(super) struct Report<'a> {
    pub name: &'a str,
    size: [f64; 3],
    volume: f64,
    spacing: f64,
    bytes: usize,
    load: f64,
    /// Each rate with its two bandwidths: its own, and the highest that would run live.
    own: (f64, [f64; 2]),
    live: Option<(f64, [f64; 2])>,
}

/// The rooms share what all else leaves of the threads, in proportion to their air.
pub(super) fn reports(costs: &[Cost], threads: usize) -> Vec<Report<'_>> {
    let volume = |cost: &Cost| cost.air.as_ref().and_then(|air| air.design()).map_or(0.0, |room| room.volume());
    let others: f64 = costs.iter().filter(|cost| cost.air.is_none()).map(|cost| cost.load).sum();
    let for_each_m3 = (SAFE_LOAD * gain_of(threads) - others) / costs.iter().map(volume).sum::<f64>();
    costs.iter().filter_map(|cost| Report::new(cost, for_each_m3 * volume(cost))).collect()
}

impl<'a> Report<'a> {
    /// Nothing, if it is not a room. Live, it could have so many cores.
    fn new(cost: &'a Cost, cores: f64) -> Option<Self> {
        let (air, room) = (cost.air.as_ref()?, cost.air.as_ref()?.design()?);
        let at = |rate: thrum_modules::Rate| (rate.value(), room.band(rate).map(f64::round));
        Some(Self {
            name: &cost.name,
            size: room.size(),
            volume: room.volume(),
            spacing: room.spacing(),
            bytes: cost.bytes,
            load: cost.load,
            own: at(room.rate()),
            live: air.highest_rate(cores).map(at),
        })
    }

    pub(super) fn add_to(&self, object: &mut Value) {
        let (rate, [bandwidth, cutoff]) = self.own;
        let facts = [
            ("size", json!(self.size)),
            ("volume", json!(self.volume)),
            ("spacing", json!(self.spacing)),
            ("rate", json!(rate)),
            ("bandwidth", json!(bandwidth)),
            ("cutoff", json!(cutoff)),
            ("live_rate", json!(self.live.map(|live| live.0))),
        ];
        facts.into_iter().for_each(|(key, value)| object[key] = value);
    }
}

impl std::fmt::Display for Report<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { size: [length, width, height], volume, load, own: (rate, [bandwidth, cutoff]), .. } = *self;
        let (name, millimetres, megabytes) = (quote(self.name), 1e3 * self.spacing, self.bytes as f64 / 1e6);
        writeln!(out, "room {name}: {length:.2} by {width:.2} by {height:.2} m, with {volume:.1} m³ of air")?;
        writeln!(
            out,
            "  at rate {rate}: cells of {millimetres:.1} mm, memory {megabytes:.1} MB, cost {load:.2} cores"
        )?;
        writeln!(out, "  usable bandwidth {bandwidth} Hz (within 2% of true), and audible to {cutoff} Hz")?;
        match self.live {
            Some((rate, [bandwidth, _])) => {
                write!(out, "  it would run live here at up to rate {rate}, with a bandwidth of {bandwidth} Hz")
            }
            None => write!(out, "  it would not run live here at any rate; make it smaller, or render it"),
        }
    }
}
