//! The Thrum server.
//!
//! A command travels one way: `network or file → Command → scene → plan → engine → audio`. `render`
//! and `serve` differ only in what pulls blocks from the engine.

mod cli;
mod engine;
mod master;
mod render;
mod scene;
mod timeline;

pub use cli::main;
