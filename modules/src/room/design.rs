//! The design that a room becomes, and how it is played and heard by default.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use thrum_protocol::{Error, Params, Setting};

use super::actor::{Build, Room};
use super::admittance::{Admittance, Branch, Branches};
use super::cuboid;
use super::lattice::{Lattice, Packing};
use super::medium::{Medium, Scheme};
use super::plan::Plan;
use super::shell::{Shell, Stance};
use super::space::{Census, Space};
use super::surfaces::{self, Surface};
use crate::line::figure;
use crate::{Body, Curve, Design, Excitation, Gesture, Knobs, Outline, Point, Rate, Setup};

/// The pressure that fills a channel, in pascals: 120 dB.
pub(super) const FULL_SCALE: f64 = 20.0;

/// Where the source and the two microphones are unless they are placed: off the nodes of a box's first modes.
const USUAL_POINTS: [Point; 3] = [[0.82, 0.59, 0.42], [0.29, 0.73, 0.57], [0.31, 0.27, 0.57]];
/// A strike lasts so many periods of the highest true frequency.
const PERIODS: f64 = 1.0;
/// The echoes at a microphone peak so many times higher than the direct sound of a strike and of a pluck, for
/// which the latter counts as a pulse of the same length. In free air there are none.
const CREST: [f64; 2] = [2.7, 3.4];

/// At any rate, an input's tone of so many Hz at full scale has the direct sound of a default strike.
const TYPICAL_INPUT: f64 = 250.0;

/// A sample for timing has about this many nodes: too many for the second-level cache, as any dear room has.
const SAMPLE_NODES: f64 = 3e5;
/// A mesh is laid on so many in about a third of a second.
const SURVEYED_NODES: f64 = 2e6;

pub struct RoomDesign {
    plan: Plan,
    rate: Rate,
    pub(super) lattice: Lattice,
    pub(super) scheme: Scheme,
    census: Census,
    /// A mesh's. A box's is made when it is built.
    space: Option<Arc<Space>>,
    admittances: Vec<Admittance>,
    points: [Point; 3],
    slice: f64,
    form: u64,
    revision: u64,
}

impl RoomDesign {
    /// With a shell, it is in that and not in a box. `setup` is for the rate that `params` give.
    pub fn boxed(params: &Params, shell: Option<&Shell>, setup: &Setup) -> Result<Box<dyn Design>, Error> {
        Ok(Box::new(Self::new(params, shell, setup, f64::MAX)?))
    }

    /// The same in a moment, since a large mesh is only surveyed, on a coarser lattice. Then it cannot be built.
    pub fn survey(params: &Params, shell: &Shell, setup: &Setup) -> Result<Self, Error> {
        Self::new(params, Some(shell), setup, SURVEYED_NODES)
    }

    /// Whether a dotted key can name this in a box, or in that shell.
    pub fn has_surface(shell: Option<&Shell>, name: &str) -> bool {
        surfaces::has(shell.map(|shell| &*shell.materials), name)
    }

    /// A mesh is laid on at most about so many nodes.
    pub(super) fn new(params: &Params, shell: Option<&Shell>, setup: &Setup, nodes: f64) -> Result<Self, Error> {
        let mesh = shell.map(|shell| (shell, Stance::of(params, shell)));
        let (size, mut surfaces) = match &mesh {
            Some((shell, stance)) => (shell.size(stance, params)?, surfaces::of_mesh(params, &shell.materials)?),
            None => (["length", "width", "height"].map(|key| params.number(key)), surfaces::of_box(params)?),
        };
        surfaces.extend(mesh.iter().flat_map(|_| [Surface::RIGID, Surface::Open]));
        let mut plan = Plan {
            size,
            packing: if params.word("grid") == Some("fcc") { Packing::Fcc } else { Packing::Cubic },
            is_box: mesh.is_none(),
            is_open: surfaces.contains(&Surface::Open),
            in_free_air: surfaces.iter().all(|surface| *surface == Surface::Open),
            banded: surfaces.iter().any(Surface::is_banded),
            viscous: params.switch("air_loss"),
            medium: Medium::new(params.number("temperature"), params.number("humidity")),
            setup: Setup { samplerate: setup.samplerate / Rate::of(params).value(), ..*setup },
        };
        let rate = if params.given("rate") { Rate::of(params) } else { plan.usual_rate() };
        if setup.lossless {
            surfaces.fill(Surface::RIGID);
            (plan.in_free_air, plan.banded, plan.viscous) = (false, false, false);
        }
        let (lattice, samplerate) = (plan.check(rate)?, plan.setup.at(rate).samplerate);
        let laid = if setup.team.is_some() { lattice } else { lattice.coarsened(nodes) };
        let space = mesh.as_ref().map(|(shell, stance)| shell.space(stance, &laid, setup.sharers())).transpose()?;
        let scheme = Scheme::new(&lattice, &plan.medium, samplerate, plan.viscous, !setup.lossless);
        let admittances = surfaces::admittances(&surfaces, samplerate);

        let shape = mesh.as_ref().map(|(shell, stance)| (std::ptr::from_ref(*shell), shell.triangles.len(), stance));
        let numbers = admittances.iter().flatten().chain(&scheme.links).chain([&scheme.centre]);
        Ok(Self {
            form: hash((
                plan.packing,
                lattice.counts,
                plan.fields(),
                plan.banded,
                [plan.is_open, plan.in_free_air],
                shape,
            )),
            revision: hash(numbers.map(|number| number.to_bits()).collect::<Vec<_>>()),
            census: space.as_ref().map_or_else(|| plan.census(&lattice), |space| space.census_on(&lattice)),
            points: USUAL_POINTS.map(|point| space.as_ref().map_or(point, |space| space.open_air_near(point))),
            slice: params.number("slice"),
            plan,
            rate,
            lattice,
            scheme,
            space,
            admittances,
        })
    }

    /// Whether its figures are estimates, and [`Design::build`] gives only a stand-in.
    pub fn is_surveyed(&self) -> bool {
        self.space.as_ref().is_some_and(|space| space.lattice != self.lattice)
    }

    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// Its own steps in a second.
    pub fn samplerate(&self) -> f64 {
        self.plan.setup.at(self.rate).samplerate
    }

    pub(super) fn medium(&self) -> &Medium {
        &self.plan.medium
    }

    /// In Hz at some rate: the highest frequency that travels within 2% of its true speed, and the highest that
    /// travels in every direction.
    pub fn band(&self, rate: Rate) -> [f64; 2] {
        self.plan.packing.band().map(|share| share * self.plan.setup.at(rate).samplerate)
    }

    /// The longest side of a cell, in metres.
    pub fn spacing(&self) -> f64 {
        self.lattice.spacing().into_iter().fold(0.0, f64::max)
    }

    /// Its length, width and height.
    pub fn size(&self) -> [f64; 3] {
        self.plan.size
    }

    /// Its air, in m³.
    pub fn volume(&self) -> f64 {
        if self.plan.is_box {
            self.plan.size.iter().product()
        } else {
            self.census.air as f64 * self.lattice.node_volume()
        }
    }

    /// [`Actor::cost`](crate::Actor::cost), times its steps in a second, as a share of a core. Nothing if the room
    /// is impossible at that rate.
    pub fn load(&self, rate: Rate) -> Option<f64> {
        let own = 1e-9 * self.cost() * self.samplerate();
        Some(own * self.plan.load(rate)? / self.plan.load(self.rate)?)
    }

    fn cost(&self) -> f64 {
        self.plan.cost(self.rate, &self.lattice, &self.census)
    }

    /// A box that is small enough to build and time, and like it in all else.
    pub fn sample(&self) -> Room {
        self.piece(SAMPLE_NODES)
    }

    /// One that costs next to nothing.
    pub fn stand_in(&self) -> Body {
        Body::new(self.piece(1.0))
    }

    fn piece(&self, nodes: f64) -> Room {
        let cells = self.lattice.coarsened(nodes).cells();
        let size = [0, 1, 2].map(|axis| cells[axis] as f64 * self.lattice.spacing()[axis]);
        let lattice = Lattice::new(self.plan.packing, size, cells, self.lattice.flush);
        let admittances = vec![self.admittances[0]; cuboid::SIDES.len()];
        self.room(Arc::new(cuboid::build(&lattice, false)), admittances)
    }

    fn room(&self, space: Arc<Space>, admittances: Vec<Admittance>) -> Room {
        Room::new(Build {
            cost: Plan { is_box: space.is_box, ..self.plan }.cost(self.rate, &space.lattice, &space.census),
            space,
            admittances,
            scheme: self.scheme,
            medium: self.plan.medium,
            setup: self.plan.setup.at(self.rate),
            fields: self.plan.fields(),
            branches: if self.plan.banded { Branch::all(self.samplerate()) } else { Branches::new() },
            knobs: self.knobs().values,
            blows: [Gesture::Strike, Gesture::Pluck].map(|gesture| self.excitation(gesture)),
        })
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Design for RoomDesign {
    /// Its walls are too many numbers for knobs. The first stands for them all, and they are blended by how far it
    /// has come.
    fn knobs(&self) -> Knobs {
        let walls = 1.0 + (self.revision >> 32) as f64;
        Knobs::new([("absorption", walls, Curve::Linear), ("slice", self.slice, Curve::Linear)])
    }

    fn form(&self) -> usize {
        self.form as usize
    }

    fn revision(&self) -> u64 {
        self.revision
    }

    /// It has a load instead.
    fn cost(&self) -> Option<[f64; 2]> {
        None
    }

    fn outline(&self) -> Outline {
        Outline::Volume
    }

    fn air(&self) -> Option<&RoomDesign> {
        Some(self)
    }

    fn cells(&self) -> usize {
        self.census.air
    }

    fn room(&self) -> usize {
        0
    }

    fn bytes(&self, _room: usize) -> usize {
        self.plan.bytes(self.rate, &self.lattice, &self.census)
    }

    fn build(&self, _room: usize) -> Body {
        if self.is_surveyed() {
            return self.stand_in();
        }
        let space = self.space.clone().unwrap_or_else(|| Arc::new(cuboid::build(&self.lattice, self.plan.in_free_air)));
        Body::new(self.room(space, self.admittances.clone()))
    }

    fn derived(&self) -> Vec<Setting> {
        let sizes = ["length", "width", "height"].into_iter().zip(self.plan.size);
        sizes.chain([("rate", self.rate.value())]).map(|(key, value)| Setting::new(key, value)).collect()
    }

    /// The direct sound at r is `ρQ_t/4πr`, and a pulse's Q_t peaks at π·flow/duration.
    fn excitation(&self, gesture: Gesture) -> Excitation {
        let ([source, microphone, _], duration) = (self.points, PERIODS / self.band(self.rate)[0]);
        let squares = (0..3).map(|axis| ((source[axis] - microphone[axis]) * self.plan.size[axis]).powi(2));
        let crest = if self.plan.in_free_air { 1.0 } else { CREST[usize::from(gesture == Gesture::Pluck)] };
        let direct = 0.25 * FULL_SCALE / crest;
        let force =
            4.0 * squares.sum::<f64>().sqrt().max(self.spacing()) * duration * direct / self.plan.medium.density();
        Excitation { gesture, point: source, force, duration }
    }

    fn drive(&self) -> f64 {
        let strike = self.excitation(Gesture::Strike);
        strike.force / (2.0 * TYPICAL_INPUT * strike.duration)
    }

    fn full_scale(&self) -> f64 {
        FULL_SCALE
    }

    fn admits(&self, point: Point) -> Result<(), Error> {
        match self.space.as_ref().filter(|space| space.find(point).1.presence < 1.0) {
            None => Ok(()),
            Some(space) => {
                let [x, y, z] = space.open_air_near(point).map(figure);
                Err(Error::new(format!(
                    "it is inside a wall, or outside the mesh; the nearest open air is at {x}, {y}, {z}"
                )))
            }
        }
    }

    fn natural_gesture(&self) -> Gesture {
        Gesture::Strike
    }

    fn pickups(&self) -> [Point; 2] {
        [self.points[1], self.points[2]]
    }
}
