//! Reading standard input without its buffer, and waiting for input.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, ppoll};

pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Waits for something to read, or for the end of the input.
pub fn is_readable(input: impl AsFd, timeout: Duration) -> bool {
    let mut watched = [PollFd::new(input.as_fd(), PollFlags::POLLIN)];
    ppoll(&mut watched, Some(timeout.into()), None) == Ok(1)
}
