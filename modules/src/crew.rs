//! Other threads, as an actor that is too large for one sees them.

use arrayvec::ArrayVec;

/// One piece of a step. It is called once.
pub type Chore<'a> = &'a mut (dyn FnMut() + Send);

/// The most chores that a step is cut into.
pub const MOST_CHORES: usize = 16;

/// Threads that work side by side. A round costs about a quarter of a microsecond, and allocates nothing.
pub trait Crew {
    /// How many chores to cut a step into: from 2 to [`MOST_CHORES`].
    fn hands(&self) -> usize;

    /// Returns once all the chores are done. They may run in any order, or one after another, so none
    /// may wait for another. As a rule the same place in the list goes to the same thread each time.
    fn share(&self, chores: &mut [Chore<'_>]);
}

pub(crate) fn share<F: FnMut() + Send>(crew: &dyn Crew, chores: impl Iterator<Item = F>) {
    let mut chores: ArrayVec<F, MOST_CHORES> = chores.collect();
    let mut list: ArrayVec<Chore<'_>, MOST_CHORES> = chores.iter_mut().map(|chore| chore as Chore<'_>).collect();
    crew.share(&mut list);
}

/// So many hands that do their chores in turn, last first.
#[cfg(test)]
pub(crate) struct Backwards(pub usize);

#[cfg(test)]
impl Crew for Backwards {
    fn hands(&self) -> usize {
        self.0
    }

    fn share(&self, chores: &mut [Chore<'_>]) {
        assert!((2..=self.0).contains(&chores.len()));
        chores.iter_mut().rev().for_each(|chore| chore());
    }
}
