//! Some beats of all the actors that share a device and an island, and the commands that take them.

use thrum_modules::{Body, Embedding, Sheet};

use crate::device::{Buffer, Command, Launch};
use crate::kernels::{Kernel, THREADS};
use crate::resident::{Kind, Resident, Standing};
use crate::sheet::MOST_CLEARERS;
use crate::track::Track;
use crate::words::Words;

/// The most steps in one launch. Drivers end a kernel that runs for long.
const STEPS_IN_LAUNCH: usize = 32;
/// The readings or patches that a group takes at once, and the most groups that read.
const LANES: usize = 16;
const MOST_READERS: usize = 64;
/// The words in a header.
pub(crate) const HEADER: usize = 3;
/// Once a room's level is below this, it is worked into the fields.
const LOWEST_LEVEL: f64 = 1.0 / 65536.0;
/// The stages of `kernels/lines.h`, and the turns that embeds which touch take at the second.
const STAGES: [usize; 3] = [1, 2, 4];
const TURNS: usize = 6;

/// Which motion a block starts from, and whether that moves on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    Real,
    /// A copy of the motion runs ahead, and is forgotten.
    Ahead,
    /// Likewise, from rest.
    FromRest,
}

/// An embed on a device.
pub struct Immersed {
    pub resident: Resident,
    /// Its surface and its room, by their places in the cast.
    pub between: [usize; 2],
    /// Whether it may have a node in common with another.
    pub is_touched: bool,
}

/// Actors, their copies in the same order, and the embeds among them.
pub struct Cast<'a> {
    pub bodies: &'a mut [Body],
    pub residents: &'a mut [Resident],
    pub embeds: &'a mut [Immersed],
}

#[derive(Clone)]
pub struct Block {
    beats: usize,
    /// One for each actor.
    pub tracks: Vec<Track>,
    /// For each embed, its coefficients in each beat.
    embeds: Vec<Vec<[f64; 4]>>,
    course: Course,
}

/// A submission, as it is written. Its headers come first, so that the same commands serve again.
#[derive(Default)]
pub(crate) struct Submission {
    pub orders: Words,
    pub commands: Vec<Command>,
    pub results: usize,
    pub headers: usize,
}

impl Submission {
    /// Returns where it is.
    fn header(&mut self, words: [usize; HEADER]) -> usize {
        self.orders.0[self.headers..][..HEADER].copy_from_slice(&words.map(|word| word as u32));
        self.headers += HEADER;
        self.headers - HEADER
    }

    fn launch(&mut self, kernel: Kernel, groups: usize, buffers: Buffers, arguments: [usize; 4]) {
        let (actor, embed) = buffers;
        let launch =
            Launch { kernel, groups: groups as u32, actor, embed, arguments: arguments.map(|word| word as u32) };
        self.commands.extend((groups > 0).then_some(Command::Launch(launch)));
    }
}

/// An actor's, and perhaps an embed's.
type Buffers = ([Buffer; 2], Option<[Buffer; 2]>);

/// A resident in one block.
struct Part<'a> {
    resident: &'a Resident,
    buffers: [Buffer; 2],
    standing: Standing,
    /// An actor has one, and an embed one for each of its sides.
    headers: [usize; 2],
}

impl<'a> Part<'a> {
    fn new(resident: &'a Resident, course: Course, out: &mut Submission) -> Self {
        let own = resident.motion.buffer;
        let motion = resident.spare.as_ref().filter(|_| course != Course::Real).map_or(own, |spare| spare.buffer);
        out.commands.extend(match course {
            Course::Real => None,
            Course::Ahead => Some(Command::Copy { from: own, to: motion }),
            Course::FromRest => Some(Command::Clear(motion)),
        });
        let standing = if course == Course::FromRest { Standing::AT_REST } else { resident.standing };
        Self { resident, buffers: [motion, resident.shape.buffer], standing, headers: [0; 2] }
    }

    /// Takes the readings of these rows, and the step after each that has one.
    fn step(&self, track: &Track, rows: std::ops::Range<usize>, out: &mut Submission) {
        let (form, buffers, header) = (&self.resident.form, (self.buffers, None), self.headers[0]);
        if form.groups == 1 {
            for first in rows.clone().step_by(STEPS_IN_LAUNCH) {
                out.launch(form.kernel, 1, buffers, [header, first, STEPS_IN_LAUNCH.min(rows.end - first), 0]);
            }
            return;
        }
        for row in rows {
            let readers = track.readings(row).div_ceil(LANES).clamp(1, MOST_READERS);
            let steppers = if row < track.keeps.len() { form.groups } else { 0 };
            out.launch(form.kernel, readers + steppers, buffers, [header, row, 1, readers]);
        }
    }
}

impl Block {
    /// For actors that take so many steps in a beat, and so many embeds.
    pub fn new(steps_in_beat: impl IntoIterator<Item = usize>, embeds: usize) -> Self {
        let track = |steps| {
            let mut track = Track::default();
            track.steps_in_beat = steps;
            track
        };
        let tracks = steps_in_beat.into_iter().map(track).collect();
        Self { beats: 0, tracks, embeds: vec![Vec::new(); embeds], course: Course::Real }
    }

    /// Starts afresh, with nothing driven or read.
    pub fn begin(&mut self, course: Course, beats: usize) {
        (self.course, self.beats) = (course, beats);
        self.tracks.iter_mut().for_each(|track| track.begin(beats));
        self.embeds.iter_mut().for_each(Vec::clear);
    }

    /// The beats that it was begun with.
    pub fn beats(&self) -> usize {
        self.beats
    }

    /// Has the same again take another course, with whatever is added to it.
    pub fn repeat(&mut self, course: Course) {
        self.course = course;
    }

    /// Gives an embed's next beat the coefficients that it has now. The last ones serve for any that are left.
    pub fn immerse(&mut self, embed: usize, embedding: &Embedding) {
        self.embeds[embed].push(embedding.coefficients());
    }

    /// Once it has run, gives each row of an actor's readings, and a surface as it then flies. That must be done
    /// once for each surface of a real block, before any later block.
    pub fn replay(
        &self,
        actor: usize,
        body: &mut Body,
        results: &[u32],
        visit: impl FnMut(usize, Option<&Sheet>, &[f64]),
    ) {
        self.tracks[actor].replay(self.course, body, results, visit);
    }

    pub(crate) fn needs_spares(&self) -> bool {
        self.course != Course::Real
    }

    pub(crate) fn headers(&self) -> usize {
        self.tracks.len() + 2 * self.embeds.len()
    }

    pub(crate) fn write(&mut self, cast: &mut Cast<'_>, out: &mut Submission) {
        let is_real = self.course == Course::Real;
        for (body, resident) in cast.bodies.iter_mut().zip(&mut *cast.residents).filter(|_| is_real) {
            if let Some(sheet) = body.as_sheet_mut() {
                sheet.gather_flight();
                resident.standing.flight = sheet.flight().0;
            }
        }
        let mut actors: Vec<_> = cast.residents.iter().map(|resident| Part::new(resident, self.course, out)).collect();
        let mut embeds: Vec<_> = cast.embeds.iter().map(|embed| Part::new(&embed.resident, self.course, out)).collect();
        for (part, track) in actors.iter_mut().zip(&mut self.tracks) {
            let is_air = matches!(part.resident.form.kind, Kind::Air { .. });
            let rows = track.write(&mut out.orders, &mut out.results, is_air, part.standing);
            part.headers[0] = out.header([rows, track.keeps.len(), part.standing.turn]);
            if is_real && part.resident.form.kind == (Kind::Sheet { is_loose: true }) {
                let groups = part.resident.form.nodes.div_ceil(4 * THREADS as usize).min(MOST_CLEARERS);
                (0..2).for_each(|mode| {
                    out.launch(Kernel::Flight, groups, (part.buffers, None), [part.headers[0], 0, 0, mode])
                });
            }
        }
        for (index, (part, embed)) in embeds.iter_mut().zip(&*cast.embeds).enumerate() {
            part.headers = self.write_embed(index, embed.between, cast.bodies, &actors, out);
        }
        self.write_steps(&actors, &embeds, cast.embeds, out);
        if is_real {
            self.move_on(cast, out);
        }
    }

    /// The rows of `kernels/patches.h` and `kernels/lines.h`. Returns their headers.
    fn write_embed(
        &mut self,
        embed: usize,
        [surface, room]: [usize; 2],
        bodies: &[Body],
        actors: &[Part<'_>],
        out: &mut Submission,
    ) -> [usize; 2] {
        let beats = &self.embeds[embed];
        let in_step = |track: &Track, step: usize| {
            beats.get(step / track.steps_in_beat).or(beats.last()).map_or([0.0; 4], |own| *own)
        };

        let (track, standing, rows) = (&self.tracks[surface], actors[surface].standing, out.orders.end());
        let (mut flight, left) = (standing.flight, bodies[surface].as_sheet().map_or(1.0, |sheet| sheet.flight().1));
        for (step, &keep) in track.keeps.iter().chain([&1.0]).enumerate() {
            let [coupling, gain, ..] = in_step(track, step);
            out.orders.doubles([coupling, gain, keep].into_iter().chain(flight));
            flight = flight.map(|part| part * left * keep);
        }
        let (pressed, steps) = (out.results, track.keeps.len());
        let surface_header = out.header([rows, pressed, standing.turn]);

        let (track, standing, rows) = (&self.tracks[room], actors[room].standing, out.orders.end());
        let swell = bodies[room].as_room().map_or(0.0, |room| room.swell());
        for (step, level) in track.levels(standing.level).enumerate() {
            let [.., root, presence] = in_step(track, step);
            out.orders.doubles([root, presence, swell / level, level]);
        }
        self.tracks[surface].pressed.push(pressed);
        out.results += 3 * steps;
        [surface_header, out.header([rows, standing.turn, 0])]
    }

    /// An actor with no embed takes its whole block at once. The others go beat by beat, surfaces first.
    fn write_steps(&self, actors: &[Part<'_>], parts: &[Part<'_>], embeds: &[Immersed], out: &mut Submission) {
        let on =
            |actor: usize, side: usize| parts.iter().zip(embeds).filter(move |(_, embed)| embed.between[side] == actor);
        let sides =
            [0, 1].map(|side| (0..actors.len()).filter(|&actor| on(actor, side).count() > 0).collect::<Vec<_>>());
        for beat in 0..self.beats {
            for &surface in &sides[0] {
                let (actor, track) = (&actors[surface], &self.tracks[surface]);
                for within in 0..=track.steps_in_beat {
                    let step = beat * track.steps_in_beat + within;
                    for (part, _) in on(surface, 0) {
                        let (groups, buffers) =
                            (part.resident.form.nodes.div_ceil(LANES), (actor.buffers, Some(part.buffers)));
                        out.launch(Kernel::Patches, groups, buffers, [part.headers[0], step, within, 0]);
                    }
                    if within < track.steps_in_beat {
                        actor.step(track, step..step + 1, out);
                        on(surface, 0).for_each(|(part, _)| press(actor, part, step, out));
                    }
                }
            }
            for &room in &sides[1] {
                let (actor, track) = (&actors[room], &self.tracks[room]);
                for within in 0..track.steps_in_beat {
                    let step = beat * track.steps_in_beat + within;
                    actor.step(track, step..step + 1, out);
                    pour(actor, on(room, 1), [step, within], out);
                }
            }
        }
        for (index, (actor, track)) in actors.iter().zip(&self.tracks).enumerate() {
            let first = if sides.iter().any(|side| side.contains(&index)) { track.keeps.len() } else { 0 };
            actor.step(track, first..track.keeps.len() + 1, out);
        }
    }

    /// Brings what the host keeps of each resident to the block's end.
    fn move_on(&self, cast: &mut Cast<'_>, out: &mut Submission) {
        for ((body, resident), track) in cast.bodies.iter().zip(&mut *cast.residents).zip(&self.tracks) {
            let (Resident { form, standing, motion, shape, .. }, kept) =
                (&mut *resident, track.keeps.iter().product::<f64>());
            standing.turn = (standing.turn + track.keeps.len()) % form.turns;
            if let Some(sheet) = body.as_sheet() {
                let left = kept * sheet.flight().1.powi(track.keeps.len() as i32);
                standing.flight = standing.flight.map(|part| part * left);
                continue;
            }
            standing.level *= kept;
            while standing.level < LOWEST_LEVEL {
                standing.level /= LOWEST_LEVEL;
                let buffers = ([motion.buffer, shape.buffer], None);
                let arguments = [0, 0, form.motion, (LOWEST_LEVEL as f32).to_bits() as usize];
                out.launch(Kernel::Scale, form.motion.div_ceil(THREADS as usize), buffers, arguments);
            }
        }
    }
}

fn press(surface: &Part<'_>, embed: &Part<'_>, step: usize, out: &mut Submission) {
    if let Kind::Embed { touched, .. } = embed.resident.form.kind {
        let (groups, buffers) = (1 + touched.div_ceil(THREADS as usize), (surface.buffers, Some(embed.buffers)));
        out.launch(Kernel::Patches, groups, buffers, [embed.headers[0], step + 1, 0, 1]);
    }
}

/// An embed that touches no other takes all its stages in one launch.
fn pour<'a>(
    room: &Part<'_>,
    embeds: impl Iterator<Item = (&'a Part<'a>, &'a Immersed)> + Clone,
    [step, within]: [usize; 2],
    out: &mut Submission,
) {
    let [block, pour, finish] = STAGES;
    let turns = [block].into_iter().chain([pour; TURNS]).chain([finish]).map(|stages| (true, stages));
    for (is_touched, stages) in [(false, block | pour | finish)].into_iter().chain(turns) {
        for (part, _) in embeds.clone().filter(|(_, embed)| embed.is_touched == is_touched) {
            if let Kind::Embed { places, .. } = &part.resident.form.kind {
                let (groups, buffers) = (places.len().div_ceil(THREADS as usize), (room.buffers, Some(part.buffers)));
                out.launch(Kernel::Lines, groups, buffers, [part.headers[1], step, within, stages]);
            }
        }
    }
}
