//! A surface in a render that keeps [checkpoints](crate::keeping).

use std::any::Any;

use super::Head;
use super::actor::Surface;
use crate::simd::Real;
use crate::{
    Actor, Balance, Crew, Diary, Excitation, Gesture, Keeper, Kept, Loads, Note, Point, Quantity, Site, Values,
};

/// Whatever depends on its motion goes through its diary. Its grid does not, so that is tuned even while it rests.
pub(super) struct Witnessed<R> {
    pub surface: Surface<R>,
    pub diary: Diary,
}

impl<R: Real> Witnessed<R> {
    fn act(&mut self, action: impl FnOnce(&mut Surface<R>)) {
        if !self.diary.is_replaying() {
            action(&mut self.surface);
        }
    }
}

impl<R: Real> Kept for Witnessed<R> {
    fn keep(&mut self, _leaf: usize, keeper: &mut Keeper<'_>) {
        let surface = &mut self.surface;
        if keeper.is_loading() {
            surface.reset();
        }
        let layout = surface.grid.layout;
        for field in surface.state.fields(layout.len()) {
            for row in surface.mesh.rows.clone() {
                keeper.numbers(&mut field[row * layout.stride()..][layout.span(row)]);
            }
        }
        keeper.flag(&mut surface.state.ahead);
        surface.rigid.keep(keeper);
        surface.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.keep(keeper));
    }
}

#[warn(clippy::missing_trait_methods)]
impl<R: Real> Actor for Witnessed<R> {
    fn as_kept(&mut self) -> Option<&mut dyn Kept> {
        Some(self)
    }

    fn as_head(&mut self) -> Option<&mut dyn Head> {
        self.surface.as_head()
    }

    fn step(&mut self, sites: &[Site], advances: &mut [f64]) {
        self.act(|surface| surface.step(sites, advances));
        self.diary.witness(&mut advances[..sites.len()]);
    }

    fn step_shared(&mut self, sites: &[Site], advances: &mut [f64], crew: &dyn Crew) {
        self.act(|surface| surface.step_shared(sites, advances, crew));
        self.diary.witness(&mut advances[..sites.len()]);
    }

    /// The rest of the balance is only for a meter, which such a render cannot have.
    fn conclude(&mut self) -> Balance {
        Balance { unpaid: self.diary.answer(|| self.surface.conclude().unpaid), ..Balance::default() }
    }

    fn dissipated(&self) -> f64 {
        0.0
    }

    fn read(&self, site: &Site, quantity: Quantity) -> f64 {
        self.diary.answer(|| self.surface.read(site, quantity))
    }

    fn approach(&self, site: &Site) -> f64 {
        self.diary.answer(|| self.surface.approach(site))
    }

    fn hear(&self, site: &Site, quantity: Quantity) -> f64 {
        self.diary.answer(|| self.surface.hear(site, quantity))
    }

    fn drift(&self, site: &Site, quantity: Quantity) -> f64 {
        if self.surface.is_loose() { self.diary.answer(|| self.surface.drift(site, quantity)) } else { 0.0 }
    }

    fn activity(&self) -> f64 {
        self.diary.answer(|| self.surface.activity())
    }

    fn energy(&self) -> f64 {
        self.diary.answer(|| self.surface.energy())
    }

    fn kinetic(&self) -> f64 {
        self.diary.answer(|| self.surface.kinetic())
    }

    /// Only an embed asks, and that rests too.
    fn read_patches(&mut self, counts: [usize; 2], increments: &mut [f64]) {
        self.act(|surface| surface.read_patches(counts, increments));
    }

    fn push_patches(&mut self, counts: [usize; 2], forces: &[f64]) {
        self.act(|surface| surface.push_patches(counts, forces));
    }

    fn push(&mut self, sites: &[Site], forces: &[f64]) {
        self.act(|surface| surface.push(sites, forces));
    }

    fn play(&mut self, note: &Note) {
        self.act(|surface| surface.play(note));
    }

    fn mark(&mut self) {
        self.act(Surface::mark);
    }

    fn rewind(&mut self) {
        self.act(Surface::rewind);
    }

    fn recall(&mut self) {
        self.act(Surface::recall);
    }

    fn level(&mut self, pivot: &Site) {
        self.act(|surface| surface.level(pivot));
    }

    fn scale(&mut self, gain: f64) {
        self.act(|surface| surface.scale(gain));
    }

    fn brake(&mut self, gain: f64) {
        self.act(|surface| surface.brake(gain));
    }

    fn reset(&mut self) {
        self.act(Surface::reset);
    }

    fn tune(&mut self, knobs: &Values, settled: bool, loads: Loads<'_>) {
        self.surface.tune(knobs, settled, loads);
    }

    fn inherit(&mut self, old: &dyn Actor, loads: Loads<'_>) {
        if let Some(old) = (old as &dyn Any).downcast_ref::<Self>() {
            self.surface.inherit(&old.surface, loads);
        }
    }

    fn trace(&self, y: f64, row: &mut [f32]) {
        self.surface.trace(y, row);
    }

    fn site(&self, point: Point) -> Site {
        self.surface.site(point)
    }

    fn mobility(&self, a: &Site, b: &Site) -> f64 {
        self.surface.mobility(a, b)
    }

    fn is_linear(&self) -> bool {
        self.surface.is_linear()
    }

    fn has_voices(&self) -> bool {
        self.surface.has_voices()
    }

    fn can_share(&self) -> bool {
        self.surface.can_share()
    }

    fn cost(&self) -> f64 {
        self.surface.cost()
    }

    fn decay(&self) -> f64 {
        self.surface.decay()
    }

    fn mass(&self) -> f64 {
        self.surface.mass()
    }

    fn full_scale(&self, quantity: Quantity) -> f64 {
        self.surface.full_scale(quantity)
    }

    fn full_scale_at(&self, site: &Site, quantity: Quantity) -> f64 {
        self.surface.full_scale_at(site, quantity)
    }

    fn excitation(&self, knobs: &Values, gesture: Gesture) -> Excitation {
        self.surface.excitation(knobs, gesture)
    }
}
