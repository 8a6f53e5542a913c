//! The command set (sections 2.4 and 2.5). A command goes to the chips that are selected.

#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// Shows the RAM, or nothing. The RAM is kept either way.
    DisplayOn(bool),
    /// Sets the column. Each data byte increments it, and 63 wraps to 0 (section 2.3).
    YAddress(u8),
    /// Sets the page, which does not advance by itself.
    XAddress(u8),
    /// Shows this line of the RAM in the top row, and wraps the rest around.
    DisplayStartLine(u8),
}

impl Command {
    pub fn encode(self) -> u8 {
        match self {
            Self::DisplayOn(on) => 0x3e | u8::from(on),
            Self::YAddress(column) => 0x40 | column,
            Self::XAddress(page) => 0xb8 | page,
            Self::DisplayStartLine(line) => 0xc0 | (line % 64),
        }
    }
}
