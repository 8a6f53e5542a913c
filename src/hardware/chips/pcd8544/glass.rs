//! The family's keys in `[glass]`.

use super::voltage::Voltage;
use crate::document::{Reader, Result};

#[derive(Clone, Copy, Debug)]
pub struct Glass {
    /// The register: a bias of 1/11 at 0, and of 1/4 at 7 (page 16).
    pub bias: u8,
    pub voltage: Voltage,
}

impl Glass {
    pub fn read(glass: &Reader) -> Result<Self> {
        let vop = glass.key("vop");
        let module = Self {
            bias: glass.key("bias").required(|item| item.integer(0..=7)),
            voltage: Voltage::read(glass, vop),
        };

        glass.check_values()?;
        Ok(module)
    }
}
