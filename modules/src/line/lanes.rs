//! Where each node of a line lies in memory.
//!
//! The line is cut into as many pieces as a vector has lanes, and the pieces lie side by side. A
//! node's neighbours are then the same lane of the vectors before and after it, so a step shifts lanes
//! only where the pieces meet.

/// The fused kernel needs this many vectors.
const FEWEST_ROWS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Lanes {
    /// With a width of 1, the nodes are simply in order.
    width: u32,
    rows: u32,
    len: u32,
}

impl Lanes {
    /// Room for the nodes, and for one past the end.
    pub(super) fn new(cells: usize, width: usize) -> Self {
        let (width, rows) = (width as u32, (cells + 2).div_ceil(width).max(FEWEST_ROWS) as u32);
        Self { width, rows, len: width * rows }
    }

    pub(super) fn width(self) -> usize {
        self.width as usize
    }

    /// How many numbers it covers.
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.len as usize
    }

    pub(super) fn slot(self, node: usize) -> usize {
        (node as u32 % self.rows * self.width + node as u32 / self.rows) as usize
    }

    /// The slots of the nodes, in order.
    pub(super) fn slots(self) -> impl Iterator<Item = usize> + Clone {
        let (width, len) = (self.width(), self.len());
        std::iter::successors(Some(0), move |slot| {
            Some(if slot + width < len { slot + width } else { slot + width + 1 - len })
        })
    }
}
