//! Contacts, watched tick by tick between real actors.

use thrum_protocol::{Params, Schema, Setting};

use crate::{Body, CONNECTION_TYPES, ConnectionType, MODULE_TYPES, Network, Quantity, Setup, Site, Steering};

const RATE: f64 = 48_000.0;

type Keys<'a> = &'a [(&'a str, f64)];

fn params(schema: &'static Schema, keys: Keys<'_>, more: &[Setting]) -> Params {
    let settings: Vec<_> =
        keys.iter().map(|&(key, value)| Setting::new(key, value)).chain(more.iter().cloned()).collect();
    Params::new(schema, "test", &settings).unwrap()
}

/// Actors whose joints all meet the ground or the last of them.
struct Rig {
    actors: Vec<Body>,
    sites: Vec<Site>,
    network: Network,
    forces: Vec<f64>,
}

impl Rig {
    /// Each joint is its type, its keys, its actor `a`, and whether `b` is the last actor.
    fn new(modules: &[(&str, Keys<'_>)], joints: &[(&str, Keys<'_>, usize, bool)]) -> Self {
        let setup = Setup::new(RATE).metered(true);
        let build = |&(kind, keys): &(&str, Keys<'_>)| {
            let kind = MODULE_TYPES.iter().find(|other| other.schema.name == kind).unwrap();
            (kind.design)(&params(&kind.schema, keys, &[]), &setup).unwrap().build(0)
        };
        let actors: Vec<_> = modules.iter().map(build).collect();
        let described: Vec<_> = joints
            .iter()
            .map(|&(kind, keys, ..)| {
                let kind = CONNECTION_TYPES.iter().find(|other| other.schema.name == kind).unwrap();
                let values = kind.knobs(&params(&kind.schema, keys, &[Setting::new("a", "a")])).values;
                (kind.law(&values), ConnectionType::points(&values))
            })
            .collect();

        let ground = joints.iter().map(|joint| 1 + usize::from(joint.3)).sum();
        let (mut ends, mut spans, mut sites) = (vec![[ground; 2]; joints.len()], Vec::new(), Vec::new());
        for (index, actor) in actors.iter().enumerate() {
            let first = sites.len();
            for (joint, &(.., a, to_last)) in joints.iter().enumerate() {
                for end in (0..2).filter(|&end| [a == index, to_last && index + 1 == actors.len()][end]) {
                    ends[joint][end] = sites.len();
                    sites.push(actor.site(described[joint].1[end]));
                }
            }
            spans.push(first..sites.len());
        }
        let mut network = Network::new(ends, spans, &setup);
        for (joint, &(law, _)) in network.joints().iter_mut().zip(&described) {
            joint.steer(&Steering {
                laws: [law; 2],
                engagement: [1.0; 2],
                stretch: 0.0,
                mobility: 0.0,

                steady: true,
                ticks: 32,
                samplerate: RATE,
            });
        }
        Self { actors, sites, network, forces: vec![0.0; ground + 1] }
    }

    /// Sets an actor going with one tick's force.
    fn kick(&mut self, actor: usize, x: f64, force: f64) {
        let site = self.actors[actor].site([x; 3]);
        self.actors[actor].push(&[site], &[force]);
    }

    /// Takes a tick, and returns each joint's force, stretch, and ψ.
    fn tick(&mut self) -> Vec<(f64, f64, f64)> {
        self.network.arrange(|actor, a, b| self.actors[actor].mobility(&self.sites[a], &self.sites[b]));
        let mut advances = vec![0.0; self.forces.len()];
        for (index, actor) in self.actors.iter_mut().enumerate() {
            let ports = self.network.ports_of(index);
            actor.step(&self.sites[ports.clone()], &mut advances[ports]);
        }
        self.network.solve(&advances, &mut self.forces);
        for (index, actor) in self.actors.iter_mut().enumerate() {
            let ports = self.network.ports_of(index);
            actor.push(&self.sites[ports.clone()], &self.forces[ports]);
        }
        let joints = self.network.joints().to_vec().into_iter().enumerate();
        joints.map(|(i, joint)| (-self.forces[self.network.ends_of(i)[0]], joint.stretch, joint.psi)).collect()
    }

    fn energy(&self) -> f64 {
        self.actors.iter().map(|actor| actor.energy()).sum::<f64>() + self.network.energy()
    }
}

/// A mass's bounce on `stiffness·depth^exponent·(1 + damping·speed)`, by the implicit scheme whose
/// force is the potential's difference quotient, solved by bisection at 64 times the rate. Returns the
/// deepest point, the time in contact and the speed of leaving.
fn reference_bounce(mass: f64, speed: f64, stiffness: f64, exponent: f64, damping: f64) -> [f64; 3] {
    let step = 1.0 / (64.0 * RATE);
    let potential = |depth: f64| stiffness * depth.max(0.0).powf(exponent + 1.0) / (exponent + 1.0);
    let (mut depth, mut speed, mut deepest, mut time) = (0.0, speed, 0.0f64, 0.0);
    while depth >= 0.0 {
        let force = |travel: f64| {
            (potential(depth + travel) - potential(depth)) / travel * (1.0 + damping * travel / step).max(0.0)
        };
        let (mut low, mut high) = (-1.1e-3, 1e-3);
        for _ in 0..70 {
            let travel = 0.5 * (low + high);
            if travel - speed * step + 0.5 * force(travel) * step * step / mass > 0.0 {
                high = travel
            } else {
                low = travel
            }
        }
        (depth, speed, time) = (depth + low, 2.0 * low / step - speed, time + step);
        deepest = deepest.max(depth);
    }
    [deepest, time, -speed]
}

#[test]
fn a_bounce_agrees_with_an_iterative_solve() {
    let (mass, speed, gap) = (0.01, 1.3, 1.07e-4);
    for (stiffness, exponent, damping) in
        [(1e5, 1.0, 0.0), (1e7, 1.5, 0.0), (1e10, 2.5, 0.0), (1e7, 1.5, 0.4), (1e11, 3.0, 2.0)]
    {
        let keys = [("stiffness", stiffness), ("exponent", exponent), ("damping", damping), ("gap", gap)];
        let mut rig = Rig::new(&[("mass", &[("mass", mass)])], &[("contact", &keys, 0, false)]);
        rig.kick(0, 0.5, mass * speed * RATE);
        let depths: Vec<f64> = (0..1000).map(|_| rig.tick()[0].1 - gap).collect();
        let share_inside = |pair: &[f64]| match (pair[0] > 0.0, pair[1] > 0.0) {
            (true, true) => 1.0,
            (false, false) => 0.0,
            _ => pair[0].max(pair[1]) / (pair[0] - pair[1]).abs(),
        };
        let got = [
            depths.iter().copied().fold(0.0, f64::max),
            depths.windows(2).map(share_inside).sum::<f64>() / RATE,
            -rig.actors[0].read(&Site::default(), Quantity::Velocity),
        ];
        let expected = reference_bounce(mass, speed, stiffness, exponent, damping);
        for (got, expected) in got.into_iter().zip(expected) {
            assert!((got / expected - 1.0).abs() < 0.005, "{keys:?}: {got} for {expected}");
        }
    }
}

fn random_contact(random: &mut fastrand::Rng, damped: bool) -> Vec<(&'static str, f64)> {
    let exponent = 1.0 + 2.0 * random.f64();
    vec![
        // From soft felt to far stiffer than a tick resolves.
        ("stiffness", 10f64.powf(3.0 + 7.0 * random.f64()) * 1e4f64.powf(exponent - 1.0)),
        ("exponent", exponent),
        ("gap", 1e-5 + 2e-4 * random.f64()),
        ("damping", if damped && random.bool() { 10.0 * random.f64() } else { 0.0 }),
        ("ax", 0.1 + 0.8 * random.f64()),
    ]
}

#[test]
fn a_contact_never_pulls() {
    for seed in 0..60 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let keys: Vec<_> = (0..1 + seed % 6).map(|_| random_contact(random, true)).collect();
        let joints: Vec<_> = keys.iter().enumerate().map(|(i, keys)| ("contact", &keys[..], i % 2, true)).collect();
        let mut rig =
            Rig::new(&[("string", &[]), ("string", &[("pitch", 170.0)]), ("mass", &[("pitch", 40.0)])], &joints);
        rig.kick(0, 0.4, 30.0);
        rig.kick(1, 0.7, 20.0);
        let forces: Vec<f64> = (0..6000).flat_map(|_| rig.tick()).map(|joint| joint.0).collect();
        let (least, most) = forces.iter().fold((0.0f64, 0.0f64), |(least, most), &f| (least.min(f), most.max(f)));
        assert!(most > 0.0 && least >= -1e-9 * most, "seed {seed}: forces from {least} to {most}");
    }
}

/// The longest that any joint, once released, holds more than this share of the energy.
fn longest_holding(kind: &str, count: usize, share: f64, seeds: u64) -> f64 {
    let mut longest = 0;
    for seed in 0..seeds {
        let random = &mut fastrand::Rng::with_seed(seed);
        let keys: Vec<_> = (0..count).map(|_| random_contact(random, false)).collect();
        let joints: Vec<_> = keys.iter().enumerate().map(|(i, keys)| (kind, &keys[..], i % 2, true)).collect();
        let mut rig =
            Rig::new(&[("string", &[]), ("string", &[("pitch", 170.0)]), ("mass", &[("pitch", 40.0)])], &joints);
        rig.kick(0, 0.4, 60.0);
        rig.kick(1, 0.7, 40.0);
        let (energy, mut holding, mut touches) = (rig.energy(), vec![0; count], 0);
        let mut last = rig.tick();
        for _ in 0..6000 {
            let now = rig.tick();
            for (joint, &(force, stretch, psi)) in now.iter().enumerate() {
                // A stiff contact stops its ends up to a tick's travel early. So it is released once it
                // is clear of the wall that it pushed on, and has begun to leave it.
                let leaving = (stretch - last[joint].1) * psi < 0.0 && last[joint].2 * psi > 0.0;
                let released = stretch * psi.signum() < keys[joint][2].1 && (holding[joint] > 0 || leaving);
                holding[joint] = if released && 0.5 * psi * psi > share * energy { holding[joint] + 1 } else { 0 };
                longest = longest.max(holding[joint]);
                touches += usize::from(force != 0.0);
            }
            last = now;
        }
        assert!(touches > 0);
    }
    f64::from(longest) / RATE
}

#[test]
fn a_lone_contact_holds_no_energy_once_released() {
    assert_eq!(["rattle", "contact"].map(|kind| longest_holding(kind, 1, 0.0, 40)), [0.0; 2]);
}

#[test]
fn coupled_contacts_give_their_energy_back_within_a_millisecond() {
    for (kind, count) in [2, 3, 5].into_iter().flat_map(|count| [("rattle", count), ("contact", count)]) {
        let longest = longest_holding(kind, count, 1e-9, 60);
        println!("{count} of {kind} on one mass: {longest} s");
        assert!(longest < 1e-3, "{count} of {kind}: {longest} s");
    }
}

#[test]
fn a_long_contact_keeps_to_its_potential() {
    // It starts pressed into a string, which rings against it until both are still.
    let (stiffness, exponent, gap) = (1e6, 1.5, -5e-4);
    let keys = [("stiffness", stiffness), ("exponent", exponent), ("gap", gap)];
    let mut rig = Rig::new(&[("string", &[("t60", 1.0)])], &[("contact", &keys, 0, false)]);
    rig.network.joints()[0].stretch = 0.0;
    rig.network.joints()[0].psi = (2.0 * stiffness * (-gap).powf(exponent + 1.0) / (exponent + 1.0)).sqrt();
    let (force, stretch, _) = (0..96_000).map(|_| rig.tick()[0]).last().unwrap();
    let expected = stiffness * (stretch - gap).powf(exponent);
    assert!((force / expected - 1.0).abs() < 0.01, "{force} N for {expected} N");
}
