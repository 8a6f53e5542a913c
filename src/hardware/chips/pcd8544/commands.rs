//! The commands (page 14). There are two sets, and the last function set says which is in force.

#[derive(Clone, Copy, Debug)]
pub enum InstructionSet {
    Basic,
    Extended,
}

/// The display mode: how the RAM is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Blank,
    Normal,
    Inverse,
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// In either set: chooses the set, runs or stops the supply for the glass, and has data fill the
    /// RAM from left to right.
    FunctionSet { set: InstructionSet, power: bool },

    /// Basic: shows the RAM, its inverse, or nothing.
    DisplayControl(Mode),
    /// Basic: sets the bank, which other chips call the page.
    YAddress(u8),
    /// Basic: sets the column. Each data byte increments it, and after the last column the next bank
    /// follows.
    XAddress(u8),

    /// Extended: chooses how much the glass's voltage rises in the cold.
    TemperatureControl(u8),
    /// Extended: sets the bias, which divides the LCD voltage into its driving levels.
    BiasSystem(u8),
    /// Extended: sets the LCD voltage. The same byte is `XAddress` in the basic set.
    Vop(u8),
}

impl Command {
    pub fn encode(self) -> u8 {
        match self {
            Self::FunctionSet { set, power } => {
                let power_down = u8::from(!power) << 2;
                let extended = u8::from(matches!(set, InstructionSet::Extended));
                0x20 | power_down | extended
            }
            Self::DisplayControl(Mode::Blank) => 0x08,
            Self::DisplayControl(Mode::Normal) => 0x0c,
            Self::DisplayControl(Mode::Inverse) => 0x0d,
            Self::YAddress(page) => 0x40 | page,
            Self::XAddress(column) => 0x80 | column,
            Self::TemperatureControl(number) => 0x04 | number,
            Self::BiasSystem(bias) => 0x10 | bias,
            Self::Vop(vop) => 0x80 | vop,
        }
    }
}
