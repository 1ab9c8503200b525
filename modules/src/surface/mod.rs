//! What plates and membranes share: an explicit finite-difference surface.
//!
//! A cell has the area h², and a step lasts k. The state is each node's last increment `v`, and the
//! elastic force `F = −Ku` on it. The displacement `u` is summed beside them for readers, and the
//! scheme never uses it: in f32 its rounding would hiss through a biharmonic.
//!
//! ```text
//! K  = μ²B + λ²S                          λ = ck/h, μ = κk/h²
//! F′ = F − Kv
//! v′ − v = F′ − νSv − σ₀k(v′ + v) + k²f/m     ν = 2σ₁k/h²
//! ```
//!
//! Inside, `S = −L` and `B = L²`, where `L = a·δxx + δyy/a` is the five-point Laplacian of a cell whose
//! sides are in the ratio a. Near an edge each is the gradient of an energy, so any edge balances
//! exactly. With `s = a + 1/a`, the scheme is stable while `4s²μ² + s(λ² + 2ν) ≤ 1`.
//!
//! Stretching, curvature and air add [forces of their own](nonlocal) after that step.

mod actor;
mod air;
mod auxiliary;
mod bench;
mod carry;
mod chart;
mod coverage;
mod design;
mod edges;
mod field;
mod form;
mod fundamental;
mod grid;
mod head;
mod karman;
mod kernel;
mod layout;
mod loading;
mod mesh;
mod nonlocal;
mod patches;
mod ports;
mod regrid;
mod resample;
mod rigid;
mod rim;
mod ritz;
mod spectrum;
mod step;
mod stress;
#[cfg(test)]
mod tests;
mod tiles;
mod touch;
mod transform;
mod witnessed;

pub use chart::{Patch, Sheet, SheetChart};
pub(crate) use design::SurfaceDesign;
pub(crate) use form::{Edge, Extent, Form, LENGTH, NONLINEAR, RADIUS, Shape, Stretch, WIDTH};
pub(crate) use fundamental::Mode;
pub(crate) use head::{Head, Strand};
pub(crate) use loading::{AIR_DENSITY, Loading, SOUND_SPEED};
pub(crate) use ports::WHOLE_FACE;
