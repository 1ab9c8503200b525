//! A round bar.
//!
//! Equation: `ρA·u_tt = −EI·u_xxxx − 2ρAσ₀·u_t + 2ρAσ₁·u_txx`.
//!
//! Scheme: the explicit one in [`crate::line`], on the finest grid that keeps `(20/3)μ² + 2ν ≤ 1`.
//! A bar has only a dozen cells or so, on which second-order differences would leave the third
//! partial more than a semitone flat. So its bending is of fourth order, and a free end lies a little
//! beyond the last node.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use thrum_protocol::{Error, Key, Params, Schema, Setting};

use crate::line::{Build, End, FEWEST_CELLS, Grid, Kind, LineDesign, Mode, Shape, Touch, lowest_mode};
use crate::material::{self, Material};
use crate::rate::RATE;
use crate::{Design, Gesture, ModuleType, Setup, loss};

pub(crate) static TYPE: ModuleType = ModuleType {
    schema: Schema {
        name: "bar",
        help: "A round bar: a chime, a xylophone key or a tine",
        keys: &[
            Key::pitch("pitch", "The fundamental that sounds").range(1.0, 20000.0).useful(55.0, 2000.0).default(220.0),
            Key::number("length", "m", "Tunes it in place of pitch")
                .range(0.005, 100.0)
                .useful(0.15, 1.0)
                .log()
                .derived("what pitch needs"),
            Key::number("radius", "m", "Half its thickness").range(1e-5, 1.0).useful(1e-3, 0.02).log().default(0.005),
            Key::choice("ends", "How the ends are held; a cantilever is clamped at 0 and free at 1", &NAMES)
                .default_word("free"),
            loss::T60.default(4.0),
            loss::T60_HIGH,
            material::MATERIAL,
            material::DENSITY,
            material::YOUNG,
            material::POISSON,
            RATE,
        ],
        either: &[("pitch", "length")],
        presets: material::PRESETS,
    },
    design,
};

static BAR: Kind = Kind { fit, full_scale: 2.0, always_precise: true, natural_gesture: Gesture::Strike };

/// The weight of the curvature's own differences that cancels the second-order error.
const SHARPENING: f64 = 1.0 / 6.0;

/// Past this many cells, a grid's fundamental is within 0.05 cent of the continuous bar's.
const TABULATED: usize = 64;

/// One way to hold a bar.
struct Support {
    ends: [End; 2],
    /// βL of the continuous fundamental, and its mean square slope over its mean square, times L².
    wavenumber: f64,
    slope_share: f64,
    touch: Touch,
    /// The fundamental of each coarse grid, for μ² = 1.
    modes: OnceLock<Vec<Mode>>,
}

const NAMES: [&str; 4] = ["free", "pinned", "clamped", "cantilever"];
static SUPPORTS: [Support; 4] = [
    support([End::Free; 2], 4.730040745, 49.481, Touch::new(0.42, [0.95, 0.08], 0.2, [4.5, 3.8], 1.3)),
    support([End::Pinned; 2], PI, PI * PI, Touch::new(0.42, [0.72, 0.31], 0.2, [5.0, 4.3], 1.25)),
    support([End::Clamped; 2], 4.730040745, 12.303, Touch::new(0.42, [0.66, 0.38], 0.2, [3.7, 3.1], 1.2)),
    support([End::Clamped, End::Free], 1.875104069, 4.648, Touch::new(0.9, [0.97, 0.88], 0.1, [4.8, 2.6], 1.4)),
];

const fn support(ends: [End; 2], wavenumber: f64, slope_share: f64, touch: Touch) -> Support {
    Support { ends, wavenumber, slope_share, touch, modes: OnceLock::new() }
}

fn design(params: &Params, setup: &Setup) -> Result<Box<dyn Design>, Error> {
    let support = &SUPPORTS[NAMES.iter().position(|&name| Some(name) == params.word("ends")).unwrap_or(0)];
    support.modes.get_or_init(|| {
        let unit = |cells| Grid { bending: 1.0, ..Grid::new(cells, support.ends, SHARPENING) };
        (FEWEST_CELLS..=TABULATED).map(|cells| lowest_mode(&unit(cells))).collect()
    });
    let (material, radius) = (Material::of(params), params.number("radius"));
    // ω = κ(βL)²/L².
    let pitch_at_one_metre = material.rod_stiffness(radius) * support.wavenumber.powi(2) / TAU;
    let (pitch, length) = match params.optional("length") {
        Some(length) => (pitch_at_one_metre / length.powi(2), length),
        None => (params.number("pitch"), (pitch_at_one_metre / params.number("pitch")).sqrt()),
    };
    let (t60, t60_high) = loss::decay_times(params);
    let mut derived = vec![Setting::new("pitch", pitch), Setting::new("length", length)];
    derived.extend(material.settings());
    // The pitch alone fixes κ/L².
    let shape =
        Shape { pitch, stiffness: 0.0, mass: material.rod_mass(radius, length), t60, t60_high, ..Shape::default() };
    let build = Build { ends: support.ends, planes: 1, is_longitudinal: false };
    LineDesign::boxed(&BAR, shape, build, support.touch, derived, setup).map_err(|error| {
        match params.optional("length") {
            Some(length) => error.about(format_args!("with length {length}")),
            None => error,
        }
    })
}

fn fit(shape: &Shape, ends: [End; 2], cells: usize, setup: &Setup) -> Grid {
    let support = SUPPORTS.iter().find(|support| support.ends == ends).unwrap_or(&SUPPORTS[0]);
    let mut grid = Grid::new(cells, ends, SHARPENING);
    let tabulated = support.modes.get().and_then(|modes| modes.get(cells - FEWEST_CELLS));
    let mode = tabulated.copied().unwrap_or(Mode {
        eigenvalue: (support.wavenumber / grid.span()).powi(4),
        slope_share: support.slope_share / grid.span().powi(2),
    });
    grid.bending = loss::stiffness_for(TAU * shape.pitch / setup.samplerate, 0.0, 0.0) / mode.eigenvalue;
    grid.fit_losses(shape, mode.slope_share, setup);
    grid.bending = grid.lowest / mode.eigenvalue;
    grid.measure_headroom();
    grid
}
