//! Writing the lists that kernels read.

use thrum_modules::Term;

#[derive(Default)]
pub(crate) struct Words(pub Vec<u32>);

impl Words {
    /// Where the next word goes.
    pub(crate) fn end(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn counts(&mut self, counts: impl IntoIterator<Item = usize>) {
        self.0.extend(counts.into_iter().map(|count| count as u32));
    }

    pub(crate) fn reals(&mut self, reals: impl IntoIterator<Item = f32>) {
        self.0.extend(reals.into_iter().map(f32::to_bits));
    }

    pub(crate) fn doubles(&mut self, doubles: impl IntoIterator<Item = f64>) {
        self.reals(doubles.into_iter().map(|double| double as f32));
    }

    /// Returns where they start.
    pub(crate) fn terms(&mut self, terms: impl IntoIterator<Item = Term>) -> usize {
        let start = self.end();
        self.0.extend(terms.into_iter().flat_map(|term| [term.node, term.weight.to_bits()]));
        start
    }

    /// Fills in a place that was left for where the next word goes.
    pub(crate) fn mark(&mut self, place: usize) {
        self.0[place] = self.end() as u32;
    }
}
