//! One connection's law and state, and how both are steered without a click.

/// The force that pushes `a` back and `b` forward, for a stretch η with the rate η′.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    /// `spring·η + dashpot·η′`.
    pub(super) spring: f64,
    pub(super) dashpot: f64,
    /// `stiffness·depth^exponent·(1 + damping·depth′)`, where the depth is how far η is past the gap.
    pub(super) stiffness: f64,
    pub(super) exponent: f64,
    pub(super) gap: f64,
    pub(super) damping: f64,
    pub(super) one_sided: bool,
}

/// No joint's force grows with its advance more steeply than this many times the ports' own inertia.
/// It then gives by 1e-4 of what they would move in one tick, which is what `rigid` means here.
/// Any stiffer, and many joints in one cell would make a system too near singular to solve.
pub(super) fn steepest_slope(mobility: f64) -> f64 {
    1e4 / mobility.max(1e-15)
}

/// Further than anything moves.
const FAR: f64 = 1e30;

impl Law {
    /// No force at all.
    pub(super) const SLACK: Self =
        Self { spring: 0.0, dashpot: 0.0, stiffness: 0.0, exponent: 1.0, gap: 0.0, damping: 0.0, one_sided: false };

    /// A contact on one side, with no gap.
    pub(crate) fn contact(stiffness: f64, exponent: f64, damping: f64) -> Self {
        Self { stiffness, exponent, damping, one_sided: true, ..Self::SLACK }
    }

    /// The stretches between which the contact is not touched.
    pub(super) fn clearance(&self) -> (f64, f64) {
        match (self.stiffness > 0.0, self.one_sided) {
            (false, _) => (-FAR, FAR),
            (true, true) => (-FAR, self.gap),
            (true, false) => (-self.gap, self.gap),
        }
    }

    /// The same law, with a spring and dashpot no stiffer than the solver can hold.
    fn limited(self, mobility: f64, samplerate: f64) -> Self {
        let steepest = steepest_slope(mobility);
        Self { spring: self.spring.min(2.0 * steepest), dashpot: self.dashpot.min(steepest / samplerate), ..self }
    }

    /// dψ/dη at a depth of one metre.
    pub(super) fn hardness(&self) -> f64 {
        (0.5 * self.stiffness * (self.exponent + 1.0)).sqrt()
    }
}

impl Default for Law {
    fn default() -> Self {
        Self::SLACK
    }
}

/// What a joint is to do for the next few ticks.
pub struct Steering {
    /// Its law now, and after those ticks.
    pub laws: [Law; 2],
    /// How far it is faded in, from 0 to 1, now and after those ticks.
    pub engagement: [f64; 2],
    /// The true displacement of `a` less that of `b`.
    pub stretch: f64,
    /// The sum of the two ports' own mobilities.
    pub mobility: f64,
    /// Whether the grids and points of its island are keeping still.
    pub steady: bool,
    pub ticks: usize,
    pub samplerate: f64,
}

/// A joint fades through a clutch: a dashpot in series, which can only take energy. Its slip for
/// each newton sweeps between these powers of ten of the ports' own mobility, from loose to locked.
const CLUTCH_DECADES: (f64, f64) = (7.0, -5.0);

/// The stretch that a joint feels is the sum of its advances. That parts from the true stretch when a
/// point moves, a grid changes or f32 rounds, and a stiff joint would turn a jump back to the truth
/// into a bang. So it slides back, which is the only way in which a joint does work.
///
/// A contact needs its true gap, and catches up with this time constant in seconds, at no more than
/// this many m/s.
const CATCH_UP_TIME: f64 = 0.005;
const CATCH_UP_SPEED: f64 = 0.01;
/// To any other joint the difference is a constant bend, which is not heard. They wait until the island
/// is steady, then all ease off together over this many ticks, so that none is a lever against another.
const EASING_TICKS: f64 = 16384.0;
/// A difference under this many metres is only rounding, and is taken up over this many ticks.
const ROUNDING: f64 = 1e-6;
const ROUNDING_TICKS: f64 = 2048.0;

/// The coefficients that change tick by tick while a joint is steered. In steps, they would buzz.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Swept<T> {
    pub spring: T,
    pub dashpot: T,
    pub hardness: T,
    /// As a multiple of the ports' mobility.
    pub clutch: T,
    /// Metres added to the stretch in each tick.
    pub slide: T,
}

impl<T> Swept<T> {
    pub(super) fn each(&self) -> [&T; 5] {
        [&self.spring, &self.dashpot, &self.hardness, &self.clutch, &self.slide]
    }

    pub(super) fn each_mut(&mut self) -> [&mut T; 5] {
        [&mut self.spring, &mut self.dashpot, &mut self.hardness, &mut self.clutch, &mut self.slide]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Joint {
    pub(super) law: Law,
    pub(super) now: Swept<f64>,
    /// The share by which each coefficient grows in a tick, or for the slide the amount.
    pub(super) growth: Swept<f64>,
    pub(super) stretch: f64,
    pub(super) psi: f64,
    /// The last tick's `g`, and how far the other joints moved this one: the next tick's first guesses.
    pub(super) gradient: f64,
    pub(super) crosstalk: f64,
    /// How much of its motion other stiff joints already fix: 0 for none, and 1 or more for all of it.
    pub(super) crowding: f64,
}

impl Joint {
    /// Sets its course. Returns whether it is catching up with the true stretch, and so needs steering
    /// again soon.
    pub fn steer(&mut self, steering: &Steering) -> bool {
        let &Steering { laws, engagement, stretch, mobility, steady, ticks, samplerate } = steering;
        let [law, next] = laws.map(|law| law.limited(mobility, samplerate));
        if engagement == [0.0; 2] {
            *self = Self::default();
            return false;
        }
        if self.law == Law::SLACK {
            // A new joint starts with no force, wherever its ends are.
            self.stretch = stretch;
        }
        self.adopt(law);

        let [clutch, next_clutch] = engagement.map(|share| {
            let (loose, locked) = CLUTCH_DECADES;
            if engagement == [1.0; 2] { 0.0 } else { 10f64.powf(loose + (locked - loose) * share) }
        });
        let lag = stretch - self.stretch;
        // Two poles, critically damped, so that the slide itself starts gently.
        let towards = |slide: f64, time: f64| (self.now.slide, (slide - self.now.slide) * 4.0 / time);
        let far = lag.abs() > ROUNDING || self.now.slide.abs() > ROUNDING / ROUNDING_TICKS * 16.0;
        let catching_up = far && !self.is_linear() && !self.is_crowded();
        let (slide, slide_growth) = if catching_up {
            let (time, most) = (CATCH_UP_TIME * samplerate, CATCH_UP_SPEED / samplerate);
            towards((lag / time).clamp(-most, most), time)
        } else if !steady {
            (0.0, 0.0)
        } else if far {
            towards(lag / EASING_TICKS, EASING_TICKS)
        } else {
            (lag / ROUNDING_TICKS, 0.0)
        };
        let (spring, dashpot) = (sweep(law.spring, next.spring, ticks), sweep(law.dashpot, next.dashpot, ticks));
        let (hardness, clutch) = (sweep(law.hardness(), next.hardness(), ticks), sweep(clutch, next_clutch, ticks));
        self.now = Swept { spring: spring.0, dashpot: dashpot.0, hardness: hardness.0, clutch: clutch.0, slide };
        self.growth =
            Swept { spring: spring.1, dashpot: dashpot.1, hardness: hardness.1, clutch: clutch.1, slide: slide_growth };
        catching_up
    }

    /// Sets the course of a player's joint, whose felt stretch is the truth and which never fades.
    pub fn hold(&mut self, law: Law) {
        self.adopt(law);
        self.now = Swept { hardness: law.hardness(), ..Swept::default() };
    }

    pub(crate) fn stretch(&self) -> f64 {
        self.stretch
    }

    fn is_linear(&self) -> bool {
        self.law.stiffness == 0.0
    }

    fn is_crowded(&self) -> bool {
        self.crowding > 0.9
    }

    /// `1/√(G + compliance)`, counting a contact if it is closed or has no gap.
    pub(super) fn firmness(&self, mobility: f64, samplerate: f64) -> f64 {
        const TYPICAL_DEPTH: f64 = 1e-5;
        let closed = self.psi != 0.0 || self.law.clearance() == (0.0, 0.0);
        let contact =
            if closed { self.now.hardness.powi(2) * TYPICAL_DEPTH.powf(self.law.exponent - 1.0) } else { 0.0 };
        let slope = 0.5 * (self.now.spring + contact) + self.now.dashpot * samplerate;
        (slope / (1.0 + slope * mobility)).sqrt()
    }

    /// Changes the law, and moves the felt stretch so that the change adds no energy.
    fn adopt(&mut self, law: Law) {
        let ((old_low, old_high), (low, high)) = (self.law.clearance(), law.clearance());
        if law.spring > self.now.spring {
            self.stretch *= (self.now.spring / law.spring).sqrt();
        }
        if law.stiffness == 0.0 {
            self.psi = 0.0;
        } else if self.law.stiffness == 0.0 {
            self.stretch = if law.spring > 0.0 { self.stretch } else { self.stretch.clamp(low, high) };
        } else if (self.stretch > 0.0 || law.one_sided) && self.stretch > high.min(old_high) {
            self.stretch = (self.stretch - old_high).max(0.0) + high;
        } else if self.stretch < low.max(old_low) {
            self.stretch = (self.stretch - old_low).min(0.0) + low;
        }
        self.law = law;
    }

    /// Stored energy in joules.
    pub(super) fn energy(spring: f64, stretch: f64, psi: f64) -> f64 {
        0.5 * (spring * stretch * stretch + psi * psi)
    }
}

/// A coefficient's first value, and the share by which it grows in each tick to reach `to`. A millionth
/// stands in for zero.
fn sweep(from: f64, to: f64, ticks: usize) -> (f64, f64) {
    if from == to {
        return (from, 0.0);
    }
    let (from, to) = (from.max(1e-6 * to), to.max(1e-6 * from));
    (from, ((to / from).ln() / ticks as f64).exp_m1())
}
