//! The physics of Thrum.
