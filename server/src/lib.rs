//! The Thrum server.
