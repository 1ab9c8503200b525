//! Air in three dimensions.

mod shell;

pub use shell::{Shell, Triangle};
