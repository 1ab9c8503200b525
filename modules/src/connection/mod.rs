//! The forces between modules, found without iteration.
//!
//! Every connection is one [`Law`]: a linear spring and dashpot beside a power-law contact. With η
//! its stretch and Δ the stretch's advance in one tick, its force is linear in Δ:
//!
//! ```text
//! f = K(η + Δ/2) + RΔ/k + g(ψ + gΔ/2)        η ← η + Δ        ψ ← ψ + gΔ
//! ```
//!
//! The contact holds the energy ψ²/2, and `g` estimates dψ/dη. Energy balances for any `g`, so `g` is
//! free to be approximate, and to be capped so that a contact never pulls. The ports answer with
//! `Δ = Δ_free − G·f`, which leaves one small linear system for each group of connections that share a
//! mass or a cell.

mod contact;
mod grouping;
mod joint;
mod network;
mod pack;
mod relay;
mod stages;
mod tangle;
#[cfg(test)]
mod tests;
pub(crate) mod types;

pub use joint::{Joint, Law, Steering};
pub use network::Network;
pub use relay::Relay;
pub use types::ConnectionType;
