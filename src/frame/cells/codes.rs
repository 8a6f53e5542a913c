//! Finding the code that shows a character: in the user's `named_codes`, the module's own table, or
//! its ROM.

use super::Grid;
use crate::frame::{rom, symbols, text};

impl Grid {
    /// The code that shows `c`, or a character of the same shape.
    pub(super) fn code(&self, c: char) -> Option<u8> {
        self.exact_code(c)
            .or_else(|| self.exact_code(rom::twin(c)?))
    }

    fn exact_code(&self, c: char) -> Option<u8> {
        if let Some(&code) = self.named_codes.get(&c).or(self.rom_table.get(&c)) {
            return Some(code);
        }

        let is_redefined = |code: &u8| self.rom_table.values().any(|other| other == code);
        self.rom.code(c).filter(|code| !is_redefined(code))
    }

    /// The character that `code` shows.
    pub(super) fn character(&self, code: u8) -> Option<char> {
        let with_code = |(&c, &other): (&char, &u8)| (other == code).then_some(c);

        let in_table = self.rom_table.iter().find_map(with_code);
        in_table
            .or_else(|| self.rom.character(code))
            .or_else(|| self.named_codes.iter().find_map(with_code))
    }

    /// The code nearest to a character that has no user glyph.
    pub(super) fn stand_in(&self, c: char) -> u8 {
        let letter = text::nearest_letter(c, |c| self.code(c).is_some());
        let similar = match c {
            '\\' => "|",
            '~' => "-",
            '▁'..='▃' => "_",
            '▍'..='▏' => "|",
            '▀'..='▟' => "█#",
            '\u{2800}' => " ",
            '\u{2801}'..='\u{28ff}' => ":",
            _ if c.is_alphanumeric() || c < '\u{2580}' => any_ascii::any_ascii_char(c),
            _ => "",
        };

        letter
            .into_iter()
            .chain(symbols::in_ascii(c))
            .chain(similar.chars())
            .find_map(|candidate| self.code(candidate))
            .unwrap_or(b'?')
    }
}
