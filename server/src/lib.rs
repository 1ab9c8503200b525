//! The Thrum server.

mod master;
