//! The family's keys in `[glass]`.

use serde::Serialize;

use super::voltage::Voltage;
use crate::document::{Result, Table};

pub const KEYS: [&str; 3] = ["vop", "bias", "temperature_coefficient"];

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Glass {
    /// The register: a bias of 1/11 at 0, and of 1/4 at 7 (page 16).
    pub bias: u8,
    #[serde(flatten)]
    pub voltage: Voltage,
}

impl Glass {
    pub fn read(glass: &Table) -> Result<Self> {
        Ok(Self {
            bias: glass.need("bias")?.whole(0..=7)?,
            voltage: Voltage::read(glass)?,
        })
    }
}
