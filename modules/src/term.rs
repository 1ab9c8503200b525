//! A node and a weight. Lists of them say what a point reads and drives, to whatever steps a copy of an actor.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub node: u32,
    pub weight: f32,
}

impl Term {
    pub(crate) fn new(node: usize, weight: f64) -> Self {
        Self { node: node as u32, weight: weight as f32 }
    }
}
