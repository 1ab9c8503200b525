//! A stretched, lossy membrane, held at its edge.
//!
//! Equation: `ρH·u_tt = T·Δu − 2ρHσ₀·u_t + 2ρHσ₁·Δu_t`.
//!
//! Scheme: the explicit one in [`crate::surface`], on the finest grid that keeps `2λ² + 4ν ≤ 1` for
//! square cells. The tension is whatever makes the grid's own fundamental sound at `pitch`.

use std::f64::consts::TAU;

use thrum_protocol::{Error, Key, Params, Schema, Setting};

use crate::material::{self, Material};
use crate::rate::RATE;
use crate::surface::{Edge, Extent, Form, LENGTH, Mode, RADIUS, Shape, SurfaceDesign, WIDTH};
use crate::{Design, ModuleType, Setup, loss};

pub(crate) static TYPE: ModuleType = ModuleType {
    schema: Schema {
        name: "membrane",
        help: "A drum's head, round or rectangular",
        keys: &[
            Key::pitch("pitch", "The fundamental that sounds; half of it takes four times the cells")
                .range(1.0, 20000.0)
                .useful(125.0, 1500.0)
                .default(250.0),
            Key::number("tension", "N/m", "Tunes it in place of pitch")
                .range(1e-4, 1e9)
                .useful(500.0, 2e4)
                .log()
                .derived("what pitch needs"),
            RADIUS.default(0.13),
            LENGTH.derived("the width"),
            WIDTH.derived("the length"),
            Key::number("thickness", "m", "A thicker head is heavier")
                .range(1e-6, 0.1)
                .useful(5e-5, 1e-3)
                .log()
                .default(2e-4),
            loss::T60.default(1.5),
            loss::T60_HIGH,
            material::MATERIAL.default_word("mylar"),
            material::DENSITY,
            material::YOUNG,
            material::POISSON,
            RATE,
        ],
        either: &[("pitch", "tension"), ("radius", "length"), ("radius", "width")],
        presets: material::PRESETS,
    },
    design,
};

fn design(params: &Params, setup: &Setup) -> Result<Box<dyn Design>, Error> {
    let (length, width) = (params.optional("length"), params.optional("width"));
    let extent = match length.or(width).zip(width.or(length)) {
        Some((length, width)) => Extent::Rectangle { length, width },
        None => Extent::Disc { radius: params.number("radius") },
    };
    SurfaceDesign::check_aspect(extent.aspect())?;
    let (form, material) = (Form { round: extent.is_round(), edge: Edge::Pinned, bends: false }, Material::of(params));
    let mass = material.density * params.number("thickness") * extent.area();
    // On a unit area ω = cβ, and c² is the tension over the mass.
    let wavenumber = Mode::continuous(form, extent.aspect(), 0.0, 0.0).slope.sqrt();
    let (pitch, tension) = match params.optional("tension") {
        Some(tension) => ((tension / mass).sqrt() * wavenumber / TAU, tension),
        None => (params.number("pitch"), mass * (TAU * params.number("pitch") / wavenumber).powi(2)),
    };
    let (t60, t60_high) = loss::decay_times(params);
    let mut derived = vec![Setting::new("pitch", pitch), Setting::new("tension", tension)];
    derived.extend(extent.settings().into_iter().chain(material.settings()));
    let pace = TAU * pitch / wavenumber;
    let shape = Shape { pitch, aspect: extent.aspect(), tautness: 0.0, poisson: 0.0, mass, t60, t60_high, pace };
    SurfaceDesign::boxed((form, extent), shape, derived, setup).map_err(|error| match params.optional("tension") {
        Some(tension) => error.about(format_args!("with {extent} and tension {tension}")),
        None => error,
    })
}
