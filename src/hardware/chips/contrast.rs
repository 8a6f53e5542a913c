//! The contrast register of a chip that has one, and the limits that protect the glass.

/// A contrast that the chip sets. Its values are those of the chip's own register. The provided
/// methods suit one that sets no voltage, so that every value is safe.
pub trait Contrast {
    /// What the profile asks for.
    fn usual(&self) -> u8;

    /// The top of the register.
    fn scale(&self) -> u8;

    /// The most that stays within the module's absolute maximum.
    fn safe_max(&self) -> u8 {
        self.scale()
    }

    /// The most that a search for the best value should try, unless the user asks for more.
    fn sweep_max(&self) -> u8 {
        self.safe_max()
    }

    /// The module's absolute maximum.
    fn max_volts(&self) -> f64 {
        f64::INFINITY
    }

    /// A warning, if this value is above what the module is rated for.
    fn above_rating(&self, _value: u8) -> Option<String> {
        None
    }

    /// Whether it is known what the glass wants at other temperatures.
    fn can_compensate(&self) -> bool {
        false
    }

    /// The value that looks at this temperature as `value` does at 25 °C.
    fn compensate(&self, value: u8, _celsius: f64) -> u8 {
        value
    }
}
