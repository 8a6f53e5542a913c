//! The end of an endless stream of text, in bounded memory.

use std::collections::VecDeque;

use avt::Parser;
use avt::ansi::{EdScope, ElScope, Function};

use crate::frame::text::StreamDecoder;

/// This is more lines than the smallest font fits on the tallest glass.
const KEPT_LINES: usize = 64;
/// How many characters are kept from the end of a line. This is more than the smallest font fits on
/// the largest glass.
const KEPT_CHARACTERS: usize = 1024;

const FORM_FEED: char = '\x0c';

#[derive(Default)]
pub struct Tail {
    decoder: StreamDecoder,
    parser: Parser,
    finished: VecDeque<VecDeque<char>>,
    /// The line that is being written. It takes no row until something is printed on it.
    current: Option<Line>,
}

/// A line in which the writer can go back and overwrite, as a progress bar does.
#[derive(Default)]
struct Line {
    characters: VecDeque<char>,
    /// Where the next character goes. It is never beyond the end.
    column: usize,
}

impl Line {
    fn print(&mut self, c: char) {
        match self.characters.get_mut(self.column) {
            Some(old) => *old = c,
            None => self.characters.push_back(c),
        }

        if self.characters.len() > KEPT_CHARACTERS {
            self.characters.pop_front();
        } else {
            self.column += 1;
        }
    }

    fn move_to(&mut self, column: usize) {
        self.column = column.min(self.characters.len());
    }

    fn erase(&mut self, scope: &ElScope) {
        match scope {
            ElScope::ToRight => self.characters.truncate(self.column),
            ElScope::ToLeft => self.blank_first(self.column + 1),
            ElScope::All => {
                self.characters.truncate(self.column);
                self.blank_first(self.column);
            }
        }
    }

    fn blank_first(&mut self, count: usize) {
        for c in self.characters.iter_mut().take(count) {
            *c = ' ';
        }
    }

    /// Obeys a function that moves or erases within a line, and ignores any other.
    fn edit(&mut self, function: &Function) {
        match *function {
            Function::Cr => self.move_to(0),
            Function::Bs => self.move_to(self.column.saturating_sub(1)),
            Function::Cub(count) => self.move_to(self.column.saturating_sub(count.max(1).into())),
            Function::Cha(from_one) => self.move_to(from_one.saturating_sub(1).into()),
            Function::El(ref scope) => self.erase(scope),
            Function::Ed(EdScope::Below) => self.erase(&ElScope::ToRight),
            _ => {}
        }
    }
}

/// Whether `c` is handled without the escape parser. BEL is not, since the parser needs it to end a
/// window's title.
fn bypasses_parser(c: char) -> bool {
    matches!(c, '\0'..='\x06' | '\n' | FORM_FEED)
}

impl Tail {
    pub fn push(&mut self, chunk: &[u8]) {
        let text = self.decoder.push(chunk);
        self.write(&text);
    }

    /// Ends the stream, and flushes the bytes of an incomplete last character.
    pub fn end(&mut self) {
        let text = self.decoder.finish();
        self.write(&text);
    }

    /// Line feeds and form feeds bypass the parser, so that an escape which is never closed spoils
    /// one line only. The control codes that may be a user's glyphs bypass it too, since it would
    /// drop them.
    fn write(&mut self, text: &str) {
        for piece in text.split_inclusive(bypasses_parser) {
            let functions: Vec<_> = self
                .parser
                .feed(piece.trim_end_matches(bypasses_parser))
                .collect();
            for function in &functions {
                self.apply(function);
            }

            match piece.chars().next_back() {
                Some('\n') => self.finish_line(),
                Some(FORM_FEED) => self.clear(),
                Some(c) if bypasses_parser(c) => self.print(&c.to_string()),
                _ => continue,
            }
            self.parser = Parser::new();
        }
    }

    fn apply(&mut self, function: &Function) {
        match function {
            Function::Print(text) => self.print(text),
            Function::Ht => self.print("\t"),
            Function::Nel => self.finish_line(),

            // A program that goes to the top left corner means to draw a new screen.
            Function::Ed(EdScope::All) | Function::Ris | Function::Cup(0 | 1, 0 | 1) => {
                self.clear()
            }

            other => {
                if let Some(line) = &mut self.current {
                    line.edit(other);
                }
            }
        }
    }

    fn print(&mut self, text: &str) {
        let line = self.current.get_or_insert_default();
        for c in text.chars() {
            line.print(c);
        }
    }

    fn finish_line(&mut self) {
        if self.finished.len() == KEPT_LINES {
            self.finished.pop_front();
        }

        let line = self.current.take().unwrap_or_default();
        self.finished.push_back(line.characters);
    }

    fn clear(&mut self) {
        self.finished.clear();
        self.current = None;
    }

    /// The lines that are kept, from the oldest to the one that is being written.
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = String> {
        let current = self.current.as_ref().map(|line| &line.characters);
        self.finished.iter().chain(current).map(String::from_iter)
    }
}
