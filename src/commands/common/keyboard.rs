//! Reading our own terminal key by key.

use std::io::{Read, stdin};
use std::time::Duration;

use nix::sys::termios::{
    InputFlags, LocalFlags, SetArg, SpecialCharacterIndices, Termios, tcgetattr, tcsetattr,
};
use nix::unistd::{getpgrp, tcgetpgrp};

use super::input::is_readable;

/// Standard input, giving each key at once and echoing none, until this is dropped.
pub struct Keyboard {
    original: Termios,
}

/// A job in the background is stopped if it touches its terminal's input.
fn is_in_background() -> bool {
    tcgetpgrp(stdin()).is_ok_and(|foreground| foreground != getpgrp())
}

impl Keyboard {
    /// Returns `None` if standard input is not a terminal that we may read. Ctrl-C still sends its
    /// signal.
    pub fn open() -> Option<Self> {
        Self::open_without(LocalFlags::empty(), InputFlags::empty())
    }

    /// Like `open`, but every key arrives as it was typed, Ctrl-C and Enter too.
    pub fn open_raw() -> Option<Self> {
        Self::open_without(
            LocalFlags::ISIG | LocalFlags::IEXTEN,
            InputFlags::ICRNL | InputFlags::IXON,
        )
    }

    fn open_without(local_flags: LocalFlags, input_flags: InputFlags) -> Option<Self> {
        if is_in_background() {
            return None;
        }
        let original = tcgetattr(stdin()).ok()?;

        let mut by_key = original.clone();
        by_key.local_flags -= LocalFlags::ICANON | LocalFlags::ECHO | local_flags;
        by_key.input_flags -= input_flags;
        by_key.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
        tcsetattr(stdin(), SetArg::TCSANOW, &by_key).ok()?;

        Some(Self { original })
    }

    /// Whether `q` was pressed since this was last asked.
    pub fn asks_to_quit(&self) -> bool {
        let mut input = stdin();
        if !is_readable(&input, Duration::ZERO) || is_in_background() {
            return false;
        }

        // The buffer is as large as a terminal's, so that no key is left in standard input's own
        // buffer.
        let mut keys = [0; 4096];
        let count = input.read(&mut keys).unwrap_or(0);
        keys[..count]
            .iter()
            .any(|key| key.eq_ignore_ascii_case(&b'q'))
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        if !is_in_background() {
            _ = tcsetattr(stdin(), SetArg::TCSANOW, &self.original);
        }
    }
}
