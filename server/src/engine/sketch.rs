//! Pictures of the modules' motion. The engine draws a few points for each frame that it plays, so
//! being watched costs it a small, fixed share of its time however large the scene is.

use thrum_modules::{Actor, Outline, Quantity};

use super::{Id, Plan};

/// The points that may be read for each frame of sound.
const POINTS_PER_FRAME: usize = 3;

/// One module's displacement at one moment, or the pressure in a slice of a room. A player's is two values: 1, or −1 if
/// it has been lifted; and the x that its last stroke asked for, or −1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Picture {
    id: Id,
    pub name: String,
    pub columns: usize,
    pub rows: usize,
    /// Row by row, as shares of full scale, and NaN where a room has no air. Empty for any other module at rest.
    pub values: Vec<f32>,
    has_walls: bool,
}

impl Picture {
    /// A blank one, with all its room. A player has no outline.
    pub(crate) fn new(id: Id, name: String, outline: Option<Outline>) -> Self {
        let Some(outline) = outline else { return Self::of_size(id, name, [2, 1]) };
        let (columns, rows) = match outline {
            Outline::Point => (1, 1),
            Outline::Line => (49, 1),
            Outline::Rectangle => (24, 18),
            Outline::Disc => (21, 21),
            Outline::Volume => (48, 40),
        };
        Self { has_walls: outline == Outline::Volume, ..Self::of_size(id, name, [columns, rows]) }
    }

    pub(crate) fn of_size(id: Id, name: String, [columns, rows]: [usize; 2]) -> Self {
        Self { id, name, columns, rows, values: Vec::with_capacity(columns * rows), has_walls: false }
    }

    /// Draws it if its module is there, and wanted, which may depend on whether that is awake.
    pub(super) fn draw_from(&mut self, plan: &mut Plan, wanted: impl FnOnce(bool) -> bool) {
        plan.with(self.id, |island, index| {
            if let Some(pose) = island.pose(index) {
                self.values.clear();
                return self.values.extend(pose);
            }
            let moves = wanted(island.is_awake());
            if let Some(actor) = (moves || self.has_walls).then(|| island.actor(index)).flatten() {
                self.draw(actor, moves);
            }
        });
    }

    fn draw(&mut self, actor: &dyn Actor, moves: bool) {
        let (columns, rows) = (self.columns, self.rows);
        self.values.resize(columns * rows, 0.0);
        for (row, values) in self.values.chunks_mut(columns).enumerate() {
            actor.trace(row as f64 / (rows.max(2) - 1) as f64, values);
        }
        let full_scale = if moves { actor.full_scale(Quantity::Displacement) as f32 } else { f32::INFINITY };
        self.values.iter_mut().for_each(|value| *value /= full_scale);
    }
}

/// Pictures to be drawn, in order.
pub(crate) struct Sketch {
    pub pictures: Vec<Picture>,
    drawn: usize,
    /// The points that the last picture took beyond its allowance.
    owed: usize,
}

impl Sketch {
    pub(crate) fn new(pictures: Vec<Picture>) -> Self {
        Self { pictures, drawn: 0, owed: 0 }
    }

    /// Starts again, for the modules that another thread has.
    pub(super) fn restart(&mut self) {
        (self.drawn, self.owed) = (0, 0);
    }

    /// Draws what so many frames allow, and returns whether it is finished.
    pub(super) fn continue_for(&mut self, frames: usize, plan: &mut Plan) -> bool {
        let allowance = frames * POINTS_PER_FRAME;
        while self.owed < allowance {
            let Some(picture) = self.pictures.get_mut(self.drawn) else { return true };
            let before = picture.values.len();
            picture.draw_from(plan, |is_awake| is_awake);
            self.owed += picture.values.len() - before + 1;
            self.drawn += 1;
        }
        self.owed -= allowance;
        false
    }
}
