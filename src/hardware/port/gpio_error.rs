//! The kernel's error numbers, recovered from the errors of the crates for the two GPIO ABIs.

use std::error::Error as _;
use std::io;

/// gpio-cdev hides the error number inside a type of another version of nix, but leaves `errno`
/// set. So this must be called before any other system call can fail.
pub fn v1_error(error: gpio_cdev::Error) -> io::Error {
    if error.source().is_some() {
        io::Error::last_os_error()
    } else {
        io::Error::other(error)
    }
}

pub fn v2_error(error: gpiocdev_uapi::Error) -> io::Error {
    match error {
        gpiocdev_uapi::Error::Os(errno) => io::Error::from_raw_os_error(errno.0),
        other => io::Error::other(other),
    }
}
