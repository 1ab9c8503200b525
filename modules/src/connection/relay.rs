//! Coupling a linear actor that is stepped elsewhere, a block at a time.
//!
//! What its ports do in a block is what they would do with no force on them, plus their response to each force that
//! the connections apply. The first is found by running a copy ahead, and the second once for each set of ports. So
//! the connections are still solved tick by tick, and exactly.

/// Stands for such an actor's ports during a block.
pub struct Relay {
    ports: usize,
    /// Actors of mixed rates answer alike only to forces that are a whole number of beats apart.
    ticks_in_beat: usize,
    longest: usize,
    /// For each tick of a beat, each port that is pushed and each that advances: a row as long as the longest block.
    responses: Vec<f64>,
    /// A row for each port.
    advances: Vec<f64>,
    /// The block's length, and the tick that it has come to.
    ticks: usize,
    tick: usize,
}

impl Relay {
    /// For blocks of up to `longest` ticks, which start on a beat.
    pub fn new(ports: usize, ticks_in_beat: usize, longest: usize) -> Self {
        let (responses, advances) = (vec![0.0; ticks_in_beat * ports * ports * longest], vec![0.0; ports * longest]);
        Self { ports, ticks_in_beat, longest, responses, advances, ticks: 0, tick: 0 }
    }

    /// To be filled: how far the port `moved` advances in each tick of a block, when a newton is held on `pushed` for
    /// that one of its first beat. Only the ticks after that are read.
    pub fn response(&mut self, tick: usize, [pushed, moved]: [usize; 2]) -> &mut [f64] {
        let row = (tick * self.ports + pushed) * self.ports + moved;
        &mut self.responses[row * self.longest..][..self.longest]
    }

    /// Starts a block. The rows are to be filled with each port's advances under no force from the connections.
    pub fn begin(&mut self, ticks: usize) -> impl Iterator<Item = &mut [f64]> {
        (self.ticks, self.tick) = (ticks.min(self.longest), 0);
        self.advances.chunks_exact_mut(self.longest).map(|row| &mut row[..self.ticks])
    }

    /// [`Actor::step`](crate::Actor::step).
    pub fn step(&self, advances: &mut [f64]) {
        let rows = self.advances.chunks_exact(self.longest);
        advances.iter_mut().zip(rows).for_each(|(advance, row)| *advance = row.get(self.tick).map_or(0.0, |own| *own));
    }

    /// [`Actor::push`](crate::Actor::push), which ends the tick.
    pub fn push(&mut self, forces: &[f64]) {
        let (phase, square) = (self.tick % self.ticks_in_beat, self.ports * self.longest);
        self.tick = (self.tick + 1).min(self.ticks);
        let responses = self.responses.chunks_exact(square.max(1)).skip(phase * self.ports);
        for (&force, responses) in forces.iter().zip(responses).filter(|(force, _)| **force != 0.0) {
            for (row, response) in
                self.advances.chunks_exact_mut(self.longest).zip(responses.chunks_exact(self.longest))
            {
                let later = row[self.tick..self.ticks].iter_mut().zip(&response[phase + 1..]);
                later.for_each(|(advance, response)| *advance += force * response);
            }
        }
    }
}
