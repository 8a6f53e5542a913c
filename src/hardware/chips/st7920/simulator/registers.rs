//! What the chip's commands set (pages 16 to 24).

/// Which RAM the address counter points into.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Ram {
    #[default]
    Text,
    Glyphs,
    Graphics {
        row: usize,
    },
}

/// Where the next byte of data goes.
#[derive(Clone, Copy, Default)]
pub struct Pointer {
    pub ram: Ram,
    pub word: usize,
    pub is_at_second_byte: bool,
}

impl Pointer {
    pub fn at(ram: Ram, word: usize) -> Self {
        Self {
            ram,
            word,
            is_at_second_byte: false,
        }
    }

    /// In the graphic RAM it stays within its row (page 12).
    pub fn step(&mut self, is_down: bool) {
        let words = match self.ram {
            Ram::Text | Ram::Glyphs => 64,
            Ram::Graphics { .. } => 16,
        };
        let distance = if is_down { words - 1 } else { 1 };
        *self = Self::at(self.ram, (self.word + distance) % words);
    }
}

/// The defaults are the initial settings of page 18.
#[derive(Clone, Debug, Default)]
pub struct Registers {
    pub four_bits: bool,
    pub extended: bool,
    pub graphics: bool,
    pub on: bool,
    pub cursor: bool,
    pub blink: bool,
    pub standby: bool,

    pub counts_down: bool,
    pub shift_on_write: bool,
    /// How many words the display has been moved to the left.
    pub shift: usize,
    pub scroll_allowed: bool,
    pub scroll: usize,
    /// One line of 16 rows at most is reversed (page 23).
    pub reversed_line: Option<usize>,

    /// On four lines, the half of a byte that has come.
    pub upper_half: Option<u8>,
    /// The half of a graphic address that has come.
    pub vertical_address: Option<usize>,
}

impl Registers {
    pub fn random(random: &mut fastrand::Rng) -> Self {
        let four_bits = random.bool();

        Self {
            four_bits,
            extended: random.bool(),
            graphics: random.bool(),
            on: random.bool(),
            cursor: random.bool(),
            blink: random.bool(),
            standby: random.bool(),
            counts_down: random.bool(),
            shift_on_write: random.bool(),
            shift: random.usize(..16),
            scroll_allowed: random.bool(),
            scroll: random.usize(..64),
            reversed_line: random.bool().then(|| random.usize(..4)),
            upper_half: (four_bits && random.bool()).then(|| random.u8(..)),
            vertical_address: random.bool().then(|| random.usize(..64)),
        }
    }

    pub fn shows_graphics(&self) -> bool {
        self.on && self.graphics && !self.standby
    }

    pub fn shift_display(&mut self, to_the_right: bool) {
        let distance = if to_the_right { 15 } else { 1 };
        self.shift = (self.shift + distance) % 16;
    }

    /// One command alters only one of DL, RE and G (page 24). G is of the extended set alone.
    pub fn set_function(&mut self, four_bits: bool, extended: bool, graphics: bool) {
        if self.four_bits != four_bits {
            self.four_bits = four_bits;
        } else if self.extended != extended {
            self.extended = extended;
        } else if extended {
            self.graphics = graphics;
        }
    }

    /// The datasheet has one pair of bits for the line, and one state that toggles. We take it that
    /// the line which was chosen before is normal again.
    pub fn toggle_reversal(&mut self, line: usize) {
        self.reversed_line = match self.reversed_line {
            Some(_) => None,
            None => Some(line),
        };
    }
}
