//! What strings and bars share: an explicit finite-difference line.
//!
//! Nodes 0 to N lie a distance h apart, and a step lasts k. The state is each node's last increment
//! `v`, and each cell's rise `d = u[i+1] − u[i]`. Displacements themselves are not stored: in f32
//! their rounding would hiss about 60 dB under a low note, and a rise's rounding is far smaller.
//!
//! ```text
//! d′ = d + δv
//! q  = λ²d′ − μ²δ(moment of δd′) + ν·δv          the shear in each cell
//! v′ − v = δq − σ₀k(v′ + v) + k²f/ρAh            λ = ck/h, μ = κk/h², ν = 2σ₁k/h²
//! ```
//!
//! Every term is the gradient of an energy, so any ends balance it exactly. The scheme is stable
//! while `λ² + 4μ²(1 + 4·sharpening) + 2ν ≤ 1`.

mod actor;
mod band;
mod cord;
mod design;
mod grid;
mod intonation;
mod kernel;
mod lanes;
mod motion;
mod ports;
mod resample;
mod short;
mod stretch;
mod strung;

pub(crate) use actor::Line;
pub(crate) use band::{Mode, lowest_mode};
pub(crate) use cord::{Cord, Plane, cord};
pub(crate) use design::{Build, Kind, LineDesign, Shape, Touch, figure};
pub(crate) use grid::{End, FEWEST_CELLS, Grid};
