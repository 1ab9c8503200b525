//! The vocabulary of Thrum.
