//! The contrast register of a chip that has one, and the limits that protect the glass.

/// A chip's contrast register. The default methods suit a register that sets no voltage, so that every
/// value is safe.
pub trait Contrast {
    /// The value that the profile specifies.
    fn default_value(&self) -> u8;

    /// The highest value that the register can hold.
    fn register_max(&self) -> u8;

    /// The highest value that stays within the module's absolute maximum voltage.
    fn safe_max(&self) -> u8 {
        self.register_max()
    }

    /// The highest value that a contrast sweep tries, unless the user asks for more.
    fn sweep_max(&self) -> u8 {
        self.safe_max()
    }

    /// The least value that still shows the picture, if the register sets how much light the panel gives.
    fn dimmest(&self) -> Option<u8> {
        None
    }

    /// The module's absolute maximum LCD voltage.
    fn max_volts(&self) -> f64 {
        f64::INFINITY
    }

    /// A warning, if this value is above what the module is rated for.
    fn above_rating(&self, _value: u8) -> Option<String> {
        None
    }

    /// Whether there is a curve for temperature compensation.
    fn can_compensate(&self) -> bool {
        false
    }

    /// The value that gives the same contrast at this temperature as `value` does at 25 °C.
    fn compensate(&self, value: u8, _celsius: f64) -> u8 {
        value
    }
}
