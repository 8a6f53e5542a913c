//! Everything between a finished picture and the glass.
//!
//! ```text
//! chips (with a plan) ─► bus ─► port ─► kernel ─► glass
//!                                 └───► sim
//! ```

pub mod bus;
pub mod chips;
pub mod plan;
pub mod port;
pub mod sim;
pub mod wiring;
