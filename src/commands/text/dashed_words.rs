//! Words for `text` that begin with a dash, such as `-5°C` or `-> Exit`.
//!
//! With clap's `allow_hyphen_values`, `text Hello --font 4x6` would take `--font` for a word too.
//! So dashed words are prefixed with NUL, which no real argument can hold, before clap parses them.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

const MARK: &str = "\0";

/// Marks the arguments after `text` that cannot be meant as options.
pub fn mark(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<_> = arguments.collect();

    let Some(command) = find_command(&arguments).filter(|&index| arguments[index] == "text") else {
        return arguments;
    };
    for index in command + 1..arguments.len() {
        if is_dashed_word(&arguments[index]) && !takes_name(&arguments[index - 1]) {
            arguments[index] = [MARK.as_ref(), arguments[index].as_os_str()]
                .into_iter()
                .collect();
        }
    }
    arguments
}

pub fn unmarked(word: &OsStr) -> &[u8] {
    let bytes = word.as_bytes();
    bytes.strip_prefix(MARK.as_bytes()).unwrap_or(bytes)
}

/// Only the display's option can come between the program's name and the command.
fn find_command(arguments: &[OsString]) -> Option<usize> {
    (1..arguments.len()).find(|&index| {
        !arguments[index].as_bytes().starts_with(b"-") && !takes_name(&arguments[index - 1])
    })
}

/// Whether this is an option that a display's or a layer's name follows.
fn takes_name(argument: &OsStr) -> bool {
    argument == "-d" || argument == "--display" || argument == "--layer"
}

/// An option has one dash or two, and then a letter. Its name has no space in it.
fn is_dashed_word(argument: &OsStr) -> bool {
    let argument = argument.to_string_lossy();
    let Some(rest) = argument.strip_prefix("--").or(argument.strip_prefix('-')) else {
        return false;
    };

    let name = rest.split('=').next().unwrap_or_default();
    let is_option = name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.contains(' ');
    !is_option && argument != "--"
}
