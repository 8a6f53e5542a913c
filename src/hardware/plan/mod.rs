//! What changed, and the cheapest way to send it. No I/O.

pub mod cells;
pub mod pages;
pub mod words;
