//! Dropping the escape sequences of ECMA-48, with which programs colour and steer a terminal.

use std::iter::Peekable;
use std::str::Chars;

const BELL: char = '\x07';
const ESCAPE: char = '\x1b';
/// The same as `ESC [`, in one character.
const CONTROL_SEQUENCE_INTRODUCER: char = '\u{9b}';
/// The same as `ESC \`, in one character.
const STRING_TERMINATOR: char = '\u{9c}';

/// After an escape, each of these begins a string, such as a link or a window's title.
const STRING_OPENERS: [char; 5] = [']', 'P', 'X', '^', '_'];

/// The characters outside escape sequences.
pub struct WithoutEscapes<'a> {
    chars: Peekable<Chars<'a>>,
}

impl<'a> WithoutEscapes<'a> {
    pub fn new(line: &'a str) -> Self {
        Self {
            chars: line.chars().peekable(),
        }
    }

    /// Skips what belongs to an escape that has just been read.
    fn skip_escape_sequence(&mut self) {
        match self.chars.peek() {
            Some('[') => {
                self.chars.next();
                self.skip_control_sequence();
            }
            // The string's terminator is left in the input, and is dropped later as a control
            // character or an escape.
            Some(c) if STRING_OPENERS.contains(c) => {
                self.skip_while(|c| !matches!(c, BELL | ESCAPE | STRING_TERMINATOR));
            }
            // A short sequence, such as `ESC ( B`.
            _ => {
                self.skip_while(is_intermediate);
                self.skip_final_character();
            }
        }
    }

    /// Skips the `1;31m` of `ESC [1;31m`.
    fn skip_control_sequence(&mut self) {
        self.skip_while(|c| is_parameter(c) || is_intermediate(c));
        self.skip_final_character();
    }

    fn skip_final_character(&mut self) {
        self.chars.next_if(char::is_ascii_graphic);
    }

    fn skip_while(&mut self, is_skipped: impl Fn(char) -> bool) {
        while self.chars.peek().is_some_and(|&c| is_skipped(c)) {
            self.chars.next();
        }
    }
}

impl Iterator for WithoutEscapes<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        loop {
            match self.chars.next()? {
                ESCAPE => self.skip_escape_sequence(),
                CONTROL_SEQUENCE_INTRODUCER => self.skip_control_sequence(),
                c => return Some(c),
            }
        }
    }
}

fn is_parameter(c: char) -> bool {
    matches!(c, '0'..='?')
}

fn is_intermediate(c: char) -> bool {
    matches!(c, ' '..='/')
}
