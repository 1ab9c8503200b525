//! A tube of any bore, with valves, a slide and a radiating bell. It is closed at x = 0.
//!
//! Equation, for the pressure p and the flow U in a bore of radius r and area S, with s for ∂/∂t:
//!
//! ```text
//! (ρ/S)·(s + 2√(νs)/r + 3ν/r²)·U = −p_x          (S/ρc²)·(s + 2(γ − 1)√(νs/Pr)/r)·p = −U_x
//! ```
//!
//! Scheme: finite volumes, with pressures at the nodes and flows between them, half a step apart. `√s` is a sum of four
//! first-order sections, each of them passive, under the trapezoid rule. A cell is at least as long as sound travels in
//! a step, which is all that stability needs.

mod actor;
mod air;
mod bell;
mod bore;
mod design;
mod fingering;
mod plumbing;
mod steepening;
mod wall;

pub(crate) use design::TYPE;
pub use design::TubeDesign;
pub use fingering::Fingering;
