//! The LCD voltage that the chip generates, which sets the contrast, and its limit.

use crate::document::{Item, Key, Reader, Result};
use crate::hardware::chips::Contrast;

const REGISTER_MAX: u8 = 127;

/// At room temperature, the voltage is the base and a step for each count of Vop. It must keep to the
/// limit even in the cold, where it is highest (page 16).
const BASE_MILLIVOLTS: u32 = 3060;
const STEP_MILLIVOLTS: u32 = 60;
const LIMIT_MILLIVOLTS: u32 = 8500;

/// How far a chip may be off in the cold, and what each temperature coefficient adds (page 19).
const TOLERANCE_MILLIVOLTS: u32 = 300;
const MILLIVOLTS_PER_KELVIN: [u32; 4] = [1, 9, 17, 24];
/// From the 27 °C at which the voltage is specified (page 19, note 5) down to −25 °C.
const KELVINS_TO_COLDEST: u32 = 52;

#[derive(Clone, Copy, Debug)]
pub struct Voltage {
    /// The default of `display.contrast`.
    vop: u8,
    pub temperature_coefficient: u8,
    pub max_vop: u8,
}

fn max_vop(temperature_coefficient: u8) -> u8 {
    let rise = MILLIVOLTS_PER_KELVIN[usize::from(temperature_coefficient)] * KELVINS_TO_COLDEST;
    let headroom = LIMIT_MILLIVOLTS - TOLERANCE_MILLIVOLTS - rise - BASE_MILLIVOLTS;

    (headroom / STEP_MILLIVOLTS) as u8
}

impl Voltage {
    pub fn read(glass: &Reader, vop: Key) -> Self {
        let temperature_coefficient = glass
            .key("temperature_coefficient")
            .required(|item| item.integer(0..=3));
        let max_vop = glass.derived("max_vop", max_vop(temperature_coefficient));

        Self {
            vop: vop.required(|item| read_vop(item, max_vop)),
            temperature_coefficient,
            max_vop,
        }
    }
}

fn read_vop(item: &Item, max_vop: u8) -> Result<u8> {
    let vop = item.integer(0..=REGISTER_MAX.into())?;

    if vop > max_vop {
        return Err(item.error(format!(
            "in the cold, this could pass the chip's maximum of 8.5 V. Use {max_vop} or less."
        )));
    }
    Ok(vop)
}

impl Contrast for Voltage {
    fn default_value(&self) -> u8 {
        self.vop
    }

    fn register_max(&self) -> u8 {
        REGISTER_MAX
    }

    fn safe_max(&self) -> u8 {
        self.max_vop
    }

    /// The chip is rated right up to its limit, and no rating of the glass is known.
    fn sweep_max(&self) -> u8 {
        self.max_vop
    }

    fn max_volts(&self) -> f64 {
        f64::from(LIMIT_MILLIVOLTS) / 1000.0
    }

    fn above_rating(&self, _: u8) -> Option<String> {
        None
    }

    /// The chip compensates for the temperature by itself.
    fn can_compensate(&self) -> bool {
        false
    }

    fn compensate(&self, value: u8, _: f64) -> u8 {
        value
    }
}
