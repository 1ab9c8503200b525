//! Where a surface lies in a room: the links that it cuts, and the nodes on either side of each patch of it.

use std::ops::Range;

use thrum_protocol::{Error, Key, Params, Schema};

use super::lattice::{Packing, Place, beside};
use crate::line::figure;
use crate::{Design, Outline};

const AXES: [&str; 3] = ["x", "y", "z"];
const CENTRE: [&str; 3] = ["bx", "by", "bz"];
/// How far a surface may stick out of a room, as a share of that.
const TOLERANCE: f64 = 0.01;
/// A surface that leaves less than this share of a room's side is taken to span it.
const SPANNING: f64 = 0.005;

const fn centre(axis: usize, help: &'static str) -> Key {
    Key::number(CENTRE[axis], "", help).range(0.0, 1.0).default(0.5)
}

pub static EMBED: Schema = Schema::new(
    "embed",
    "Puts a plate or membrane in a room, where it is loaded by the air, drives it and stands in its way",
    &[
        Key::name("a", "The plate or membrane").required(),
        Key::name("b", "The room").required(),
        centre(0, "Its centre, along the room's length"),
        centre(1, "Its centre, across the room's width"),
        centre(2, "Its centre, up the room's height"),
        Key::choice("normal", "The axis that it faces along; its length lies along the first of the other two", &AXES)
            .default_word("z"),
    ],
);

/// A node beside the surface, the patch that it feels, and 1 if it is on the side to which displacement counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Neighbour {
    pub place: Place,
    pub patch: usize,
    pub side: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Immersion {
    /// Its patches along its length and its width, the area of one, and how many nodes face each side of that.
    pub(super) patches: [usize; 2],
    pub(super) patch_area: f64,
    pub(super) facing: f64,
    /// Of a layer of air half a cell thick over one node, in m³/s for each Pa.
    pub(super) admittance: f64,
    pub(super) neighbours: Vec<Neighbour>,
    /// Each as the node behind the surface, its link, and the share of the link that is in the room.
    pub(super) links: Vec<(Place, usize, f64)>,
    /// The places that it touches.
    bounds: [Range<i32>; 3],
    normal: usize,
    packing: Packing,
}

impl Immersion {
    pub fn new(params: &Params, surface: &dyn Design, room: &dyn Design) -> Result<Self, Error> {
        let extent = surface.extent().ok_or_else(|| Error::new("a must be a plate or a membrane, and b a room"))?;
        let room = room.air().ok_or_else(|| Error::new("b must be a room"))?;
        let (lattice, centre) = (&room.lattice, CENTRE.map(|key| params.number(key)));
        let normal = AXES.iter().position(|&axis| Some(axis) == params.word("normal")).unwrap_or(2);
        let (sides, at, spacing) = ([[1, 2], [0, 2], [0, 1]][normal], lattice.locate(centre), lattice.spacing());
        // On the face-centred lattice, only a square of four places has as many nodes before it as behind.
        let width = if lattice.packing == Packing::Cubic { 1 } else { 2 };

        // On a wall, one of its sides is outside the room.
        let behind = (at[normal].floor() as i32).min(lattice.counts[normal] as i32 - 1 - i32::from(lattice.flush));
        let (mut bounds, mut patches) = ([0; 3].map(|_| behind..behind + 2), [0; 2]);
        for (side, axis) in sides.into_iter().enumerate() {
            let (half, count) = (0.5 * extent[side] / lattice.size[axis], lattice.counts[axis] as i32);
            check_fit(axis, centre[axis], half, [extent[side], lattice.size[axis]])?;
            let spans = 2.0 * half > 1.0 - SPANNING;
            let wanted = ((extent[side] / (f64::from(width) * spacing[axis])).round() as i32).max(1);
            let places = width * if spans { (count + width - 1) / width } else { wanted };
            let first = ((at[axis] + 0.5 - 0.5 * f64::from(places)).round() as i32).min(count - places).max(0);
            (bounds[axis], patches[side]) = (first..first + places, (places / width) as usize);
        }

        let patch_of = |place: Place| {
            let [column, row] = sides.map(|axis| (place[axis] - bounds[axis].start).div_euclid(width) as usize);
            let arm = |index: usize, count: usize| (2.0 * index as f64 + 1.0) / count as f64 - 1.0;
            let is_off_disc =
                surface.outline() == Outline::Disc && arm(column, patches[0]).hypot(arm(row, patches[1])) > 1.0;
            (column < patches[0] && row < patches[1] && !is_off_disc && lattice.holds(place))
                .then(|| row * patches[0] + column)
        };
        let (mut neighbours, mut links) = (Vec::new(), Vec::new());
        let rows = bounds[2].clone().flat_map(|z| bounds[1].clone().map(move |y| (y, z)));
        for place in rows.flat_map(|(y, z)| bounds[0].clone().map(move |x| [x, y, z])) {
            let Some(patch) = patch_of(place) else { continue };
            neighbours.push(Neighbour { place, patch, side: if place[normal] == behind { -1.0 } else { 1.0 } });
            for (link, &step) in lattice.packing.links().iter().enumerate() {
                if place[normal] == behind && step[normal] == 1 && patch_of(beside(place, step)).is_some() {
                    let level = (0..3).filter(|&axis| step[axis] == 0);
                    links.push((place, link, level.map(|axis| lattice.share(place, axis)).product()));
                }
            }
        }
        let (area, thickness) = (lattice.node_volume() / spacing[normal], spacing[normal]);
        Ok(Self {
            patches,
            patch_area: extent[0] * extent[1] / (patches[0] * patches[1]) as f64,
            facing: width.into(),
            admittance: area / (room.medium().density() * thickness * room.samplerate()),
            neighbours,
            links,
            bounds,
            normal,
            packing: lattice.packing,
        })
    }

    fn overlap(&self, other: &Self) -> [i32; 3] {
        let (own, others) = (&self.bounds, &other.bounds);
        [0, 1, 2].map(|axis| own[axis].end.min(others[axis].end) - own[axis].start.max(others[axis].start))
    }

    /// Whether it may have a node in common with another in its room.
    pub fn touches(&self, other: &Self) -> bool {
        self.overlap(other).iter().all(|&places| places > 0)
    }

    /// Whether it may cut a link that another in its room does.
    pub fn crowds(&self, other: &Self) -> bool {
        let may_share = self.normal == other.normal || self.packing == Packing::Fcc;
        may_share
            && self.touches(other)
            && [self.normal, other.normal].iter().all(|&axis| self.overlap(other)[axis] > 1)
    }

    /// How many lie beside the surface.
    pub fn nodes(&self) -> usize {
        self.neighbours.len()
    }

    pub fn bytes(&self) -> usize {
        // Each neighbour also has a line, which holds a wave for each step of a beat.
        (size_of::<Neighbour>() + 160) * self.neighbours.len() + 64 * self.links.len()
    }
}

fn check_fit(axis: usize, centre: f64, half: f64, [own, room]: [f64; 2]) -> Result<(), Error> {
    let (key, name, [own, room]) = (CENTRE[axis], AXES[axis], [own, room].map(figure));
    if half > 0.5 + TOLERANCE {
        return Err(Error::new(format!(
            "the surface is {own} m along {name}, and the room only {room} m; make the room larger, or change normal"
        )));
    }
    if (centre - 0.5).abs() + half > 0.5 + TOLERANCE {
        let [low, high] = [half.min(0.5), 1.0 - half.min(0.5)].map(figure);
        return Err(Error::new(format!(
            "{key} {centre} puts the surface's {own} m through a wall; allowed: {low} to {high}"
        )));
    }
    Ok(())
}
