//! Putting islands in the order of their sends.

/// Islands run in waves, each after all that send to it. A send that would close a loop cannot wait for
/// its source, and must be delayed instead.
pub(super) struct Waves {
    /// For each island: its wave, from 0, and the islands that wait for it.
    pub of: Vec<usize>,
    listeners: Vec<Vec<usize>>,
}

impl Waves {
    pub(super) fn new(islands: usize) -> Self {
        Self { of: vec![0; islands], listeners: vec![Vec::new(); islands] }
    }

    /// Makes `to` run after `from`. Returns false, and changes nothing, if that would close a loop.
    pub(super) fn order(&mut self, from: usize, to: usize) -> bool {
        let (mut pending, mut undo) = (vec![(to, self.of[from] + 1)], Vec::new());
        while let Some((island, wave)) = pending.pop() {
            if island == from {
                undo.into_iter().rev().for_each(|(island, wave)| self.of[island] = wave);
                return false;
            }
            if self.of[island] < wave {
                undo.push((island, std::mem::replace(&mut self.of[island], wave)));
                pending.extend(self.listeners[island].iter().map(|&listener| (listener, wave + 1)));
            }
        }
        self.listeners[from].push(to);
        true
    }
}
