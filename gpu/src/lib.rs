//! Thrum's plates, membranes and rooms on a GPU.
//!
//! An actor stays on the host, and a [`Resident`] is a copy of its grid on the device. A [`Block`] records what drives
//! each resident and what is read of it, step by step. A [`Gpu`] runs any number of blocks in one submission, with one
//! transfer each way.
//!
//! Unlike the modules, all of this allocates and waits, so none of it is for the audio thread.

mod air;
mod block;
mod cuda;
mod device;
mod embed;
mod gpu;
mod kernels;
mod portable;
mod resident;
mod sheet;
#[cfg(test)]
mod tests;
mod track;
mod words;

pub use block::{Block, Cast, Course, Immersed};
pub use device::{Fault, Identity};
pub use gpu::{BackEnd, Gpu};
pub use resident::Resident;
pub use track::Track;
