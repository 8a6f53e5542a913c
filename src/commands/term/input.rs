//! From our standard input to the program's keyboard.

use std::fs::File;
use std::io::{IsTerminal, Read};

use super::pty::{Pty, Reading};
use crate::commands::common::input::standard_input;
use crate::commands::common::keyboard::Keyboard;

/// About this many keys at most are queued for a program that does not read.
const QUEUE_LEN: usize = 4096;

enum Source {
    Open(File),
    Ended,
    /// A terminal that is not ours to read, since we run in the background.
    Foreign,
}

pub struct Input {
    source: Source,
    _keyboard: Option<Keyboard>,
    queue: Vec<u8>,
    /// A shell that reads key by key is told once that its commands have ended. A program that never
    /// had any input, such as a dashboard under systemd, is sent no stray key.
    needs_eof_key: bool,
}

impl Input {
    pub fn open() -> Self {
        let keyboard = Keyboard::open_raw();
        let source = match standard_input() {
            Ok(file) if file.is_terminal() && keyboard.is_none() => Source::Foreign,
            Ok(file) => Source::Open(file),
            Err(_) => Source::Ended,
        };

        Self {
            source,
            _keyboard: keyboard,
            queue: Vec::new(),
            needs_eof_key: false,
        }
    }

    /// A job that began in the background may have been brought to the front since.
    pub fn claim_terminal(&mut self) {
        if matches!(self.source, Source::Foreign) {
            *self = Self {
                queue: std::mem::take(&mut self.queue),
                ..Self::open()
            };
        }
    }

    /// Standard input, if more of it is wanted now.
    pub fn wanted(&self) -> Option<&File> {
        match &self.source {
            Source::Open(file) if self.queue.is_empty() => Some(file),
            _ => None,
        }
    }

    pub fn has_keys_to_type(&self) -> bool {
        !self.queue.is_empty()
    }

    /// Call this only when standard input is readable.
    pub fn read(&mut self) {
        let Some(mut file) = self.wanted() else {
            return;
        };

        let mut keys = [0; QUEUE_LEN];
        match file.read(&mut keys) {
            Ok(0) | Err(_) => self.source = Source::Ended,
            Ok(count) => {
                self.queue.extend(&keys[..count]);
                self.needs_eof_key = true;
            }
        }
    }

    pub fn add_answers(&mut self, answers: &str) {
        if self.queue.len() <= QUEUE_LEN {
            self.queue.extend(answers.as_bytes());
        }
    }

    pub fn type_into(&mut self, pty: &Pty) {
        if self.has_keys_to_type() {
            let typed = pty.type_keys(&self.queue);
            self.queue.drain(..typed);
        }
    }

    /// Types the end-of-file key if standard input has ended. That key ends only one read, so call
    /// this from time to time for the sake of later readers.
    pub fn send_eof(&mut self, pty: &Pty) {
        if !matches!(self.source, Source::Ended) || self.has_keys_to_type() || pty.has_unread_keys()
        {
            return;
        }

        match pty.end_of_input() {
            Some((key, Reading::Lines)) => self.queue.push(key),
            Some((key, Reading::Keys)) if self.needs_eof_key => {
                self.queue.push(key);
                self.needs_eof_key = false;
            }
            _ => {}
        }
    }
}
