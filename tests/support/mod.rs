//! What the tests and benchmarks share.

pub mod bench;
mod configs;
pub mod floor;
pub mod fonts;
pub mod manual;
pub mod oled_peers;
pub mod outline_fonts;
pub mod parsers;
pub mod peer;
pub mod peer_st7920;
pub mod process;
pub mod programs;
mod samples;
pub mod served;

pub use configs::*;
pub use samples::*;
